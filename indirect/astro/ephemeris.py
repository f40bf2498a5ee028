"""What the layers above ask of a body. None of them assumes an ellipse."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray


@runtime_checkable
class Ephemeris(Protocol):
    """Anything that moves about a central body."""

    @property
    def name(self) -> str:
        """For messages and figures."""

    def state(self, mjd: ArrayLike) -> NDArray[np.float64]:
        """Position (km) and velocity (km/s): shape (6,) for one epoch, (n, 6) for n."""

    def derivatives(self, mjd: float) -> NDArray[np.float64]:
        """The first and second derivatives of the state by time in seconds, as two rows."""


@runtime_checkable
class FlybyBody(Ephemeris, Protocol):
    """A body whose gravity a flyby can use."""

    @property
    def mu_km3_s2(self) -> float:
        """Its gravitational parameter."""

    @property
    def min_periapsis_km(self) -> float:
        """How near its centre a craft may pass."""
