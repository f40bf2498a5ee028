"""Fixtures and settings for the whole suite."""

from pathlib import Path

import pytest
from hypothesis import settings

# Property tests draw the same examples on every run, however loaded the machine is.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of third-party reference data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder
