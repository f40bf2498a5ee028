"""Fixtures and settings for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from indirect import Leg, load_catalog

os.environ.pop("INDIRECT_CATALOG", None)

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


@pytest.fixture(scope="session")
def runs() -> Path:
    """The project's folder of things to run."""
    return Path(__file__).resolve().parents[1] / "runs"


@pytest.fixture(scope="session")
def earth_mars() -> Leg:
    """The Earth-Mars problem of Taheri and Junkins: three burns that spend 396.0598 kg."""
    return Leg(
        (-140699693.0, -51614428.0, 980.0, 9.774596, -28.07828, 4.337725e-4),
        (-172682023.0, 176959469.0, 7948912.0, -16.427384, -14.860506, 9.21486e-2),
        tof_days=348.795,
        mass_kg=1000.0,
        thrust_n=0.5,
        isp_s=2000.0,
    )


@pytest.fixture(scope="session")
def hop() -> Leg:
    """The second leg of the 711 kg ship: burn, coast, burn."""
    asteroids = load_catalog(None)
    origin, target = asteroids[25279], asteroids[27464]
    return Leg.between(origin, target, 64983.0, 65148.0, mass_kg=2436.2, thrust_n=0.6, isp_s=4000.0)
