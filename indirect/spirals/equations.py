"""The shooting equations of a spiral.

The unknowns are the initial costates, the flight's length, what each end leaves free, and the
push of each graze. The equations are the arrival's states, the mass costate there, a zero
Hamiltonian, each end's transversality, and that a graze either touches the shadow or has no push.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from costates.layout import COSTATE, MASS, MASS_COSTATE, POINT, SLOTS
from indirect.arrays import Floats
from indirect.spirals.problem import Flown, Spiral
from indirect.spirals.slots import CLOCK, LONGITUDE, STATES

LENGTH = SLOTS  # its place among the unknowns, and that of the Hamiltonian among the equations
CLEARANCE = 1e-6  # in the shadow's function: a few metres
_FLAT = 1e-5  # a curvature of the cost that the differences of an average cannot resolve
_TAIL_GROWTH, _PER_TOUCH = 10.0, 30.0  # by trial
_DEGENERATE = 1e-11  # a singular value, against the largest
_STATE_COSTATES = slice(COSTATE, COSTATE + STATES)


class Tether(NamedTuple):
    """A price on moving one unknown from an anchor. Where the cost has ripples, it picks one."""

    unknown: int
    anchor: float
    stiffness: float
    is_walked: bool = True


class Tail(NamedTuple):
    """A make-believe last stretch along `direction`, which frees a flight from its end's ripples.

    It grows so fast with the sweep beyond `anchor` that the sweep itself hardly moves.
    """

    anchor: float
    direction: Floats  # of the states, for a unit of the clock


class Hold(NamedTuple):
    """In place of a graze: a spring that gives `push` where the shadow's function is `light`."""

    push: float
    light: float
    stiffness: float


class Residual(NamedTuple):
    """The equations at some unknowns, and the point at which their flight ends."""

    defects: Floats
    jacobian: Floats | None
    last: Floats


@dataclass(frozen=True, eq=False)
class Equations:
    """Those of one problem. `offset` is subtracted from them, on the way from a poor guess."""

    spiral: Spiral
    tethers: tuple[Tether, ...] = ()
    tail: Tail | None = None
    holds: tuple[Hold, ...] = ()
    blur: float = 0.0
    offset: Floats | float = field(default=0.0, repr=False)

    @cached_property
    def at_departure(self) -> slice:
        """The unknowns that the departure leaves free, and its equations."""
        return slice(LENGTH + 1, LENGTH + 1 + len(self.spiral.departure.free))

    @property
    def departure_angles(self) -> list[int]:
        """Its free node and apse, on which the cost may hardly depend."""
        names = enumerate(self.spiral.departure.free, self.at_departure.start)
        return [place for place, name in names if name in ("node", "apse")]

    @property
    def at_arrival(self) -> slice:
        """The same for the arrival."""
        return slice(self.at_departure.stop, self.at_departure.stop + len(self.spiral.arrival.free))

    @property
    def arrival_angles(self) -> list[int]:
        """Its free node and apse."""
        names = enumerate(self.spiral.arrival.free, self.at_arrival.start)
        return [place for place, name in names if name in ("node", "apse")]

    @property
    def at_grazes(self) -> slice:
        """And for the grazes, with the touches last."""
        count = len(self.spiral.grazes) + len(self.spiral.touches)
        return slice(self.at_arrival.stop, self.at_arrival.stop + count)

    @cached_property
    def scales(self) -> tuple[Floats, Floats]:
        """The typical sizes of the equations and of the unknowns.

        The longitude turns fast, so its costate and the Hamiltonian are as small as the thrust.
        """
        spiral = self.spiral
        names = [*[""] * (LENGTH + 1), *spiral.departure.free, *spiral.arrival.free]
        is_longitude, slow = np.array(names) == "longitude", min(spiral.thrust, 1.0)
        equations, unknowns = (
            np.where(is_longitude, slow, 1.0),
            np.where(is_longitude, 1 / slow, 1.0),
        )
        equations[[LONGITUDE, LENGTH]] = 1 / slow if spiral.steps else 1.0, slow
        unknowns[[LONGITUDE, LENGTH]] = slow, 1.0
        if not spiral.steps:
            unknowns[is_longitude] = unknowns[LENGTH] = slow**-0.5
        of_grazes = np.full(self.at_grazes.stop - self.at_grazes.start, slow)
        return np.append(equations, of_grazes), np.append(unknowns, of_grazes)

    def first_point(self, unknowns: Floats) -> Floats:
        """The states and costates at departure."""
        states = self.spiral.departure.states(unknowns[self.at_departure])
        return np.concatenate([states, [1.0], unknowns[:SLOTS]])

    def cost(self, last: Floats) -> float:
        """The clock, or the propellant."""
        return float(last[CLOCK] if self.spiral.is_timed else 1 - last[MASS])

    def at(self, unknowns: Floats, tolerance: float, *, with_jacobian: bool) -> Residual | None:
        """None if the flight fails. `tolerance` is that of each step."""
        spiral, first, changes = self.spiral, self.first_point(unknowns), None
        leaving, pushes = (
            spiral.departure.tangents(unknowns[self.at_departure]),
            unknowns[self.at_grazes],
        )
        if with_jacobian:
            changes = np.zeros((SLOTS + len(leaving), POINT))
            changes[:SLOTS, COSTATE:], changes[SLOTS:, :STATES] = np.eye(SLOTS), leaving
        if (flown := spiral.flown(first, unknowns[LENGTH], pushes, tolerance, changes)) is None:
            return None
        last = flown.point[:POINT]
        of_grazes, by_push, by_light = self._of_grazes(pushes, flown.point[POINT:])
        (rates, hamiltonian), free = spiral.rates(first), unknowns[self.at_arrival]
        reaching, normal = spiral.arrival.tangents(free), self.arrival_normal(last)
        misses, of_costates = (
            last[:STATES] - spiral.arrival.states(free),
            [last[MASS_COSTATE], hamiltonian],
        )
        transversality = leaving @ unknowns[:STATES], reaching @ normal
        defects = np.concatenate([misses, of_costates, *transversality, of_grazes])
        jacobian = None
        if changes is not None and flown.slopes is not None:
            jacobian = self._by_flight(flown.slopes, reaching, by_push, by_light)
            by_first = changes @ np.append(-rates[COSTATE:], rates[:COSTATE])
            jacobian[LENGTH, :SLOTS], jacobian[LENGTH, self.at_departure] = np.split(
                by_first, [SLOTS]
            )
            jacobian[self.at_departure, :STATES], jacobian[:STATES, self.at_arrival] = (
                leaving,
                -reaching.T,
            )
            jacobian[self.at_departure, self.at_departure] += spiral.departure.bends(
                unknowns[self.at_departure], unknowns[:STATES]
            )
            jacobian[self.at_arrival, self.at_arrival] += spiral.arrival.bends(free, normal)
        if self.tail:
            self._add_tail(self.tail, unknowns, flown, defects, jacobian)
        if jacobian is not None and spiral.steps:
            jacobian[self.departure_angles, self.departure_angles] += _FLAT * last[CLOCK]
        # Each tethered row is the slope of the cost by its unknown.
        for index, anchor, stiffness, _ in self.tethers:
            defects[index] += stiffness * (unknowns[index] - anchor)
            if jacobian is not None:
                jacobian[index, index] += stiffness
        return (
            Residual(defects - self.offset, jacobian, last) if np.isfinite(defects).all() else None
        )

    def tail_clock(self, unknowns: Floats) -> float:
        """How long the tail lasts."""
        return float(_TAIL_GROWTH * (unknowns[LENGTH] - self.tail.anchor)) if self.tail else 0.0

    def _add_tail(
        self, tail: Tail, unknowns: Floats, flown: Flown, defects: Floats, jacobian: Floats | None
    ) -> None:
        """Its time has the same price as the flight's, and the final longitude has none."""
        row, thrust = (
            self.at_arrival.start + self.spiral.arrival.free.index("longitude"),
            self.spiral.thrust,
        )
        defects[:STATES] += self.tail_clock(unknowns) * tail.direction
        defects[row] = thrust * (flown.point[_STATE_COSTATES] @ tail.direction + 1)
        if jacobian is not None and flown.slopes is not None:
            jacobian[:STATES, LENGTH] += _TAIL_GROWTH * tail.direction
            jacobian[row] = 0.0
            jacobian[row, self._flown_columns] = (
                thrust * flown.slopes[:, _STATE_COSTATES] @ tail.direction
            )

    @property
    def _flown_columns(self) -> list[int]:
        """The unknowns that a flight has slopes by."""
        grazes = range(self.at_grazes.start, self.at_grazes.stop)
        return [*range(SLOTS), *range(LENGTH + 1, self.at_departure.stop), *grazes, LENGTH]

    def _of_grazes(self, pushes: Floats, lights: Floats) -> tuple[Floats, Floats, Floats]:
        """Their equations, and the derivatives of each by its push and by its light."""
        thrust = self.spiral.thrust
        if self.holds:
            push, light, stiffness = np.array(self.holds, float).T
            share = thrust / (thrust + stiffness)
            return share * (pushes - push + stiffness * (lights - light)), share, share * stiffness
        weights = thrust * np.where(np.arange(len(lights)) < len(self.spiral.grazes), 1, _PER_TOUCH)
        clearances = weights * (lights - CLEARANCE)
        # The lesser of the two, rounded so that push times clearance is `blur` times the thrust.
        apart = np.sqrt((pushes - clearances) ** 2 + 4 * self.blur * thrust * weights)
        by_push = (1 - (pushes - clearances) / np.maximum(apart, np.finfo(float).tiny)) / 2
        return (pushes + clearances - apart) / 2, by_push, (1 - by_push) * weights

    def inverted(self, jacobian: Floats) -> Floats:
        """The inverse of a Jacobian, without any direction that symmetry leaves free."""
        sizes, typical = self.scales
        scaled = np.linalg.pinv(jacobian / sizes[:, None] * typical, _DEGENERATE)
        return np.asarray(typical[:, None] * scaled / sizes)

    def arrival_normal(self, last: Floats) -> Floats:
        """The final costates without the cost's own gradient, which are normal to the arrival."""
        return last[_STATE_COSTATES] - self.spiral.is_timed * (np.arange(STATES) == CLOCK)

    def _by_flight(
        self, slopes: Floats, reaching: Floats, by_push: Floats, by_light: Floats
    ) -> Floats:
        """The part of the Jacobian that comes through the flight."""
        size, grazes = self.at_grazes.stop, np.arange(self.at_grazes.start, self.at_grazes.stop)
        jacobian = np.zeros((size, size))
        columns = self._flown_columns
        jacobian[:SLOTS, columns] = slopes[:, [*range(STATES), MASS_COSTATE]].T
        jacobian[self.at_arrival, columns] = reaching @ slopes[:, _STATE_COSTATES].T
        jacobian[self.at_grazes, columns] = (slopes[:, POINT:] * by_light).T
        jacobian[grazes, grazes] += by_push
        return jacobian
