"""A mesh whose nodes are fixed in time, which suits any model. Its duration may be free."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from costates.ends import ModelWithEnds
from costates.layout import COST_WEIGHT, COSTATE, POINT, SLOTS
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.problem import FIND_DURATION, FREE_DURATION, LEAST_COST, Problem
from indirect.shooting.shot import Budget, Shot
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.collocation.ending import Ending
from indirect.transfers.collocation.links import LINK
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.collocation.spacing import Masses
from indirect.transfers.posing import ENDS, at_rest

# All by trial. A link's length is in radians of the fastest local motion.
_COARSEST, _FINEST, _LINK_PER_ERROR, _TOLERANCE = 0.3, 0.15, 2.0, 5.0
_FEWEST_LINKS, MOST_LINKS, _SLOWEST = 30, 6000, 0.5
_SETTLED_BELOW = 0.03  # a smoothing
_BOUND_STIFFNESS = 3e3  # in typical costs, for a duration twice its bound
_NUDGE, _SEEK_BELOW = 1e-6, 0.1  # the latter is a smoothing
_FIRST_STRETCH, _MOST_STRETCH, _STRETCHES = 0.04, 0.25, 5  # logarithms of the duration, and a count
_DUTIES = (1e-6, 0.5)  # bounds on the first estimate of the cost
RESUMPTIONS, _STIFFER = 5, 0.2  # once it has been ranked; an unstable path needs stiffer links


def coast_rates(blank: Shot, states: Floats) -> Floats:
    """The drift at rows of states."""
    return blank.evaluate("coast", np.hstack([states, np.zeros_like(states)]))[:, :SLOTS]


def frequencies(blank: Shot, states: Floats) -> Floats:
    """How fast the drift turns at rows of states (rad per unit of time)."""
    rates = direction = coast_rates(blank, states)
    growth = np.ones(len(states))
    for _ in range(2):  # twice, as a position answers to a velocity only by way of the other
        unit = direction / np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), _NUDGE**2)
        direction = (coast_rates(blank, states + _NUDGE * unit) - rates) / _NUDGE
        growth *= np.linalg.norm(direction, axis=1)
    angles = [blank.model.states.index(each) for each in blank.model.angles]
    fastest = np.maximum(np.sqrt(growth), np.abs(rates[:, angles]).max(axis=1, initial=_SLOWEST))
    return np.nan_to_num(fastest, nan=_SLOWEST)


@dataclass
class TimedMesh(Mesh):
    """Its clock is the time.

    Attributes:
        pose: Gives the problem of another duration, with its target where it then is.
        bounds: On the duration.
        time_price: The cost of a unit of time, for a least time; otherwise zero.
    """

    segments_per_turn: ClassVar[int] = 4  # no angle eases it
    is_steady: ClassVar[bool] = False
    share_of_budget: ClassVar[float] = 0.2  # among many rivals, one may be hopeless

    pose: Callable[[float], Problem] | None = None
    bounds: tuple[float, float] = (0.0, 0.0)
    time_price: float = 0.0
    stretch: float = _FIRST_STRETCH

    @classmethod
    def along(
        cls,
        model: Model,
        pose: Callable[[float], Problem],
        states: Floats,
        bounds: tuple[float, float],
        time_price: float,
        masses: Masses,
    ) -> Self:
        """The mesh along any path: rows of states, which have their times in the slot `TIME`."""
        blank = at_rest(model, pose(float(states[-1, TIME])))
        mesh = cls(blank, TIME, states.copy(), np.zeros(len(states) + 1, LINK))
        mesh.pose, mesh.bounds, mesh.time_price = pose, bounds, time_price
        mesh.masses, mesh.patience = masses, 1
        mesh._pin_ends()
        mesh._respace(_COARSEST)
        mesh.full_burn = float(mesh.cost_rates().mean()) * blank.duration
        mesh.efficiency = min(mesh.efficiency_at(state) for state in mesh.states[[0, -1]])
        steps, middle = np.diff(mesh.states, axis=0), mesh.midpoints()[:, :SLOTS]
        lacking = (steps - steps[:, [TIME]] * coast_rates(blank, middle)) / mesh.scales()
        distance = np.linalg.norm(lacking[:, :TIME], axis=1).sum()
        duty = np.clip(distance / mesh.efficiency / mesh.full_burn, *_DUTIES)
        is_free = blank.problem["parameters"][COST_WEIGHT] == 0
        if isinstance(model, ModelWithEnds) and model.terminal_cost != 0:
            mesh.efficiency = min(mesh.efficiency, 1.0)  # its gradient sets the costates' size
        mesh.typical_cost = mesh.full_burn * (1.0 if is_free else float(duty))
        return mesh

    @property
    def goals(self) -> tuple[int, ...]:
        """A free duration is held at first, since the cost may not depend on it."""
        if self.time_price:
            return (FIND_DURATION,)
        return (LEAST_COST, FREE_DURATION) if self.bounds[0] < self.bounds[1] else (LEAST_COST,)

    @property
    def is_inside_bounds(self) -> bool:
        """Whether its duration is free, and clear of its bounds."""
        return self.bounds[0] < self.blank.duration < self.bounds[1]

    @property
    def is_lost(self) -> bool:
        """Whether it has failed to settle."""
        return self.smoothing < _SETTLED_BELOW and not self.is_minimum

    @property
    def closeness(self) -> float:
        """Its rivals differ in more than their turns."""
        return 1.0

    @property
    def estimate(self) -> float:
        """Half the credit is given back, as rivals of other durations do not earn the same."""
        return self.action + 0.5 * float(self.links["credit"].sum())

    def ending(self) -> Ending:
        """What the last node's time costs."""
        stiffness = _BOUND_STIFFNESS * self.typical_cost / self.blank.duration**2
        low, high = map(float, self.bounds)
        return Ending(self.time_price, low, high, stiffness)

    def phases(self) -> Floats:
        """The local frequency, summed over time."""
        rates = frequencies(self.blank, (self.states[1:] + self.states[:-1]) / 2)
        return np.append(0.0, np.cumsum(rates * np.diff(self.states[:, TIME])))

    def scales(self) -> Floats:
        """An angle's is its sweep's, as for a clock."""
        scales = np.maximum(1.0, np.abs(self.blank.problem["departure"]["state"]))
        for slot in map(self.blank.model.states.index, self.blank.model.angles):
            scales[slot] = self.phase_scale(float(np.ptp(self.states[:, slot])))
        return scales

    def refine(self, tolerance: float, /) -> None:
        """Space the nodes afresh, since the path has moved, and then split the roughest links."""
        self._respace(max(min(_LINK_PER_ERROR * tolerance ** (1 / 3), _COARSEST), _FINEST))
        super().refine(_TOLERANCE * tolerance)

    @staticmethod
    def is_ranked(smoothing: float) -> bool:
        """Whether a stage comes after those that all its rivals go through."""
        return smoothing < _SEEK_BELOW

    def relax(self, smoothing: float, softness: float, enough: float, budget: Budget) -> None:
        """Also move a free duration downhill. Only a minimum's costates are fit to be estimates."""
        if not self.is_minimum:
            self.links["costates"] *= 0.0
        is_ranked = self.is_ranked(smoothing)
        super().relax(smoothing, softness * (_STIFFER if is_ranked else 1), enough, budget)
        for _ in range(RESUMPTIONS if is_ranked else 0):
            if not (self.is_minimum or math.isnan(self.action)):
                self.resume(enough, budget)
        if is_ranked or self.time_price:
            self.seek_duration(enough, budget)

    def stretch_to(self, duration: float) -> None:
        """Stretch the path to another duration."""
        assert self.pose
        self.full_burn *= duration / self.blank.duration
        self.links["length"] += math.log(duration / self.states[-1, TIME])
        self.states[:, TIME] *= duration / self.states[-1, TIME]
        self.blank, self.states[-1, TIME] = at_rest(self.blank.model, self.pose(duration)), duration
        self._pin_ends()

    def _between(self, states: Floats, new: Floats) -> Floats:
        """The states at new times, along the path through these."""
        times, blank = states[:, TIME], self.blank
        found = np.column_stack([np.interp(new, times, each) for each in states.T])
        if self.smoothing:  # the drift shapes the path, and the rest of each step is spread evenly
            middles, rates = (times[1:] + times[:-1]) / 2, coast_rates(blank, states)
            rest = np.diff(states, axis=0) / np.diff(times)[:, None] - (rates[1:] + rates[:-1]) / 2
            rates += np.column_stack([np.interp(times, middles, each) for each in rest.T])
            found[:, :TIME] = CubicHermiteSpline(times, states, np.nan_to_num(rates))(new)[:, :TIME]
        return found

    def _pin_ends(self) -> None:
        for node, end in zip((0, -1), ENDS, strict=True):
            given = self.blank.problem[end]
            is_given = (given["is_free"] == 0) & (np.arange(SLOTS) != TIME)
            self.states[node, is_given] = given["state"][is_given]

    def _respace(self, length: float) -> None:
        phases, times = self.phases(), self.states[:, TIME]
        if not (np.isfinite(phases[-1]) and np.all(np.diff(times) > 0)):
            return
        count = int(np.clip(phases[-1] / length, _FEWEST_LINKS * _COARSEST / length, MOST_LINKS))
        new = np.interp(np.linspace(0, phases[-1], count + 1), phases, times)
        middles, new_middles = ((each[1:] + each[:-1]) / 2 for each in (times, new))
        states = self._between(self.states, new)
        links = np.zeros(count + len(ENDS), LINK)
        links[[0, -1]] = self.links[[0, -1]]
        costates = self.links["costates"][1:-1].T
        links["costates"][1:-1] = np.column_stack(
            [np.interp(new_middles, middles, x) for x in costates]
        )
        self.states, self.links = states, links

    def _time_slope(self) -> float:
        """The action's derivative by the logarithm of the duration."""
        slope = self.time_price + self.links["hamiltonian"][-1]
        if not math.isnan(self.blank.problem["target_time"]):
            slope -= self.points()[-1, COSTATE:POINT] @ coast_rates(self.blank, self.states[-1:])[0]
        spread = self.links["hamiltonian"][1:-1] @ np.diff(self.states[:, TIME])
        return float(slope * self.blank.duration + spread)

    def seek_duration(self, enough: float, budget: Budget) -> None:
        """Move the duration of a minimum downhill, by stretching the whole path."""
        if not self.is_minimum or self.bounds[0] == self.bounds[1]:
            return
        slope = self._time_slope()
        for _ in range(_STRETCHES):
            duration, action = self.blank.duration, self.action
            wanted = float(
                np.clip(duration * math.exp(-math.copysign(self.stretch, slope)), *self.bounds)
            )
            step = math.log(wanted / duration)
            if not abs(slope * step) > enough * self.typical_cost:
                break
            kept = vars(self) | {"states": self.states.copy(), "links": self.links.copy()}
            self.stretch_to(wanted)
            self.resume(enough, budget)
            curvature = ((later := self._time_slope()) - slope) / step
            if self.is_minimum and self.action < action:
                slope, longest = later, min(3 * abs(step), _MOST_STRETCH)
            else:
                longest = abs(step) / 2
                vars(self).update(kept)
            self.stretch = min(abs(slope) / curvature, longest) if curvature > 0 else longest
        self.stretch = max(self.stretch, _FIRST_STRETCH / 4)
