"""An asteroid's least-time transfer to the ring, at constant acceleration."""

import math
from dataclasses import dataclass, replace

import numpy as np

from costates.layout import CARTESIAN, COSTATE, VELOCITY
from costates.model import Model
from costates.once import once
from costates.two_body import equinoctial
from indirect.astro.bodies import Body
from indirect.contests import units
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.ring import ACCELERATION, Ring, arrival_kg
from indirect.legs.least_time import quickest_to_orbit, with_phase
from indirect.legs.revolutions import LONGITUDE
from indirect.shooting.problem import Problem, changed
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import TOLERANCE, Budget, Shot
from indirect.shooting.types import Floats
from indirect.transfers.posing import in_coordinates, pose
from indirect.transfers.sharpening import unsmoothed

_STEPS, _STEPS_A_FLIGHT = 120_000, 2000
_SHARPEST_TURN, _HALVINGS = 0.04, 12  # radians between two samples of the thrust


@once
def constant_acceleration() -> Model:
    """Equinoctial elements under an acceleration that does not depend on the mass."""
    base = equinoctial()
    acceleration, _ = base.parameters
    return replace(
        base,
        thrust_matrix=base.thrust_matrix.subs(base.mass, 1),
        mass_flow=0,
        running_cost=acceleration,
        parameters={acceleration: ACCELERATION},
    )


@dataclass(frozen=True, eq=False)
class RingTransfer:
    """An exact solution, from `depart_mjd` on. `station` is None if the phase is free."""

    asteroid: Body
    ring: Ring
    depart_mjd: float
    shot: Shot
    station: int | None = None

    @property
    def days(self) -> float:
        """The time of flight."""
        return self.shot.duration * units.TIME_DAYS

    @property
    def arrival_kg(self) -> float:
        """The mass that arrives, or a negative number if none does."""
        return float(arrival_kg(self.asteroid.mass_kg or 0.0, self.days))

    @property
    def longitude(self) -> float:
        """The true longitude of the arrival (rad), counting whole turns."""
        return float(self.shot.end_points()[ARRIVAL_POINT, LONGITUDE])

    def samples(self) -> tuple[Floats, Floats, Floats]:
        """Epochs under a day apart, closer where the thrust turns fast; states; unit thrusts."""
        count = math.ceil(self.days / (0.999 * constants.SAMPLE_STEP_DAYS))
        epochs = np.linspace(self.depart_mjd, self.depart_mjd + self.days, count + 1)
        for _ in range(_HALVINGS):
            times = np.minimum((epochs - self.depart_mjd) / units.TIME_DAYS, self.shot.duration)
            points, sampled = self.shot.evaluate("to_cartesian", self.shot.points(times)), epochs
            primer = points[:, COSTATE:][:, VELOCITY:CARTESIAN]
            direction = -primer / np.linalg.norm(primer, axis=1, keepdims=True)
            is_sharp = np.linalg.norm(np.diff(direction, axis=0), axis=1) > _SHARPEST_TURN
            if not is_sharp.any():
                break
            epochs = np.union1d(epochs, ((epochs[:-1] + epochs[1:]) / 2)[is_sharp])
        return sampled, points[:, :CARTESIAN] * units.STATE, direction


def _budget() -> Budget:
    return Budget(_STEPS, _STEPS_A_FLIGHT)


def _problem(asteroid: Body, ring: Ring, mjd: float) -> Problem:
    ends = (body.state(float(mjd)) / units.STATE for body in (asteroid, ring.station(1)))
    departure, arrival = (end.tolist() for end in ends)
    model = constant_acceleration()
    return in_coordinates(
        model, pose(model, departure, arrival, 1.0, 1.0, {"thrust": ACCELERATION})
    )


def free_phase(asteroid: Body, ring: Ring, depart_mjd: float) -> RingTransfer | None:
    """The quickest transfer to anywhere on the ring. It needs no guess."""
    problem, budget = _problem(asteroid, ring, depart_mjd), _budget()
    shot = unsmoothed(quickest_to_orbit(constant_acceleration(), problem, budget), budget)
    return RingTransfer(asteroid, ring, depart_mjd, shot) if shot else None


def delayed(near: RingTransfer, depart_mjd: float) -> RingTransfer | None:
    """Continue a free-phase transfer to a nearby departure."""
    problem, budget = changed(near.shot.problem), Budget(_STEPS // 20, _STEPS_A_FLIGHT)
    later = _problem(near.asteroid, near.ring, depart_mjd)["departure"]["state"][LONGITUDE]
    state = problem["departure"]["state"]
    state[LONGITUDE] += math.remainder(later - state[LONGITUDE], math.tau)
    shot = near.shot.continued(problem, budget)
    exact = shot and shot.solved(budget)
    return replace(near, depart_mjd=depart_mjd, shot=exact) if exact else None


def rendezvous(free: RingTransfer, station: int) -> RingTransfer | None:
    """Continue a free-phase transfer to a moving station, by the nearer way round."""
    lead = math.remainder(
        free.ring.longitude(station, free.depart_mjd + free.days) - free.longitude, math.tau
    )
    for offset in (lead, lead - math.copysign(math.tau, lead)):
        budget = _budget()
        shot = unsmoothed(with_phase(free.shot, free.longitude + offset, budget), budget)
        if shot:
            # The contest's tolerance on position is close to the solver's own.
            return replace(
                free, shot=shot.solved(tolerance=TOLERANCE / 30) or shot, station=station
            )
    return None
