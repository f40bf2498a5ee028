"""What the package carries for users to start from: three planets, and one ship."""

from pathlib import Path

from indirect.astro.bodies import Body
from indirect.errors import check_name
from indirect.missions.gtoc12.constants import PLANETS

EXAMPLE_SHIP = Path(__file__).with_name("example_ship.seq")
"""The sequence file of TheAntipodes' 711 kg GTOC12 ship."""


def planet(name: str) -> Body:
    """Venus, Earth or Mars, on the fixed ellipse that GTOC12 gives it for 2035 to 2050."""
    planets = {each.name.lower(): each for each in PLANETS.values()}
    return planets[check_name(name.lower(), planets, "planet")]
