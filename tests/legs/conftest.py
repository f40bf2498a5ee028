import pytest

from indirect.campaigns.leg_table import read_legs
from indirect.contests.interface.ships import CONTESTS


@pytest.fixture(scope="session")
def literature(runs):
    return {leg.name: leg for leg in read_legs(runs / "legs/literature.csv", None, CONTESTS)}
