"""A mesh whose nodes are fixed in time, which suits any model. Its duration may be free."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from costates.ends import ModelWithEnds
from costates.layout import COST_WEIGHT, COSTATE, MASS, POINT, SLOTS
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.problem import FIND_DURATION, FREE_DURATION, LEAST_COST, Problem
from indirect.shooting.shot import Budget, Shot
from indirect.transfers.collocation.links import LINK, TIME
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.posing import ENDS, at_rest

# All by trial. A link's length is in radians of the fastest local motion.
_COARSEST, _FINEST, _LINK_PER_ERROR, _TOLERANCE = 0.3, 0.15, 2.0, 5.0
_FEWEST_LINKS, _MOST_LINKS, _SLOWEST = 30, 6000, 0.5
_NUDGE, _SEEK_BELOW = 1e-6, 0.1  # the latter is a smoothing
_FIRST_STRETCH, _MOST_STRETCH, _STRETCHES = 0.04, 0.25, 5  # logarithms of the duration, and a count
_DUTIES = (1e-6, 0.5)  # bounds on the first estimate of the cost
_SETTLED = 10.0  # times what a relaxation may leave
_RESUMPTIONS, _STIFFER = 5, 0.2  # once it has been ranked; an unstable path needs stiffer links
_TENSION = 30.0  # of the cost, for a change of every length by a factor of e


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
        masses: Floats,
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
    def estimate(self) -> float:
        """Half the credit is given back, as rivals of other durations do not earn the same."""
        return self.action + 0.5 * float(self.links["credit"].sum())

    def phases(self) -> Floats:
        """The local frequency, summed over time."""
        rates = frequencies(self.blank, (self.states[1:] + self.states[:-1]) / 2)
        return np.append(0.0, np.cumsum(rates * np.diff(self.states[:, TIME])))

    def scales(self) -> Floats:
        """An angle's is its sweep's, as for a clock."""
        scales = np.maximum(1.0, np.abs(self.blank.problem["departure"]["state"]))
        scales[:TIME] **= not len(self.masses)  # by a point mass, speeds are great but cheap
        for slot in map(self.blank.model.states.index, self.blank.model.angles):
            scales[slot] = self.phase_scale(float(np.ptp(self.states[:, slot])))
        return scales

    def link_scales(self) -> Floats:
        """Near a point mass, a small error in place or speed is a great one in energy."""
        scales = np.tile(self.scales(), (len(self.states) - 1, 1))
        if len(self.masses):
            half, rates = len(self.blank.model.states) // 2, coast_rates(self.blank, self.states)
            for own, other in (
                (slice(half), slice(half, 2 * half)),
                (slice(half, 2 * half), slice(half)),
            ):
                slopes = np.linalg.norm(rates[:, other], axis=1)
                scales[:, own] /= np.maximum(1.0, np.maximum(slopes[1:], slopes[:-1]))[:, None]
        return scales

    def refine(self, tolerance: float, /) -> None:
        """Space the nodes afresh, since the path has moved, and then split the roughest links."""
        self._respace(max(min(_LINK_PER_ERROR * tolerance ** (1 / 3), _COARSEST), _FINEST))
        super().refine(_TOLERANCE * tolerance)

    def roughness(self) -> Floats:
        """Beside point masses the drift is flown well, and only the thrust's error counts."""
        bends = super().roughness()
        if not len(self.masses):
            return bends
        at_nodes, middle = coast_rates(self.blank, self.states), self.midpoints()[:, :SLOTS]
        return bends - coast_rates(self.blank, middle) + (at_nodes[1:] + at_nodes[:-1]) / 2

    def relax(self, smoothing: float, softness: float, enough: float, budget: Budget) -> None:
        """Also move a free duration downhill. Only a minimum's costates are fit to be estimates."""
        self.links["tension"] = _TENSION * self.typical_cost / len(self.links)
        self.links["length"] = np.nan
        if not self.is_minimum:
            self.links["costates"] *= 0.0
        is_ranked = smoothing < _SEEK_BELOW
        super().relax(smoothing, softness * (_STIFFER if is_ranked else 1), enough, budget)
        for _ in range(_RESUMPTIONS if is_ranked else 0):
            before, self.links["length"] = self.action, np.nan  # the nodes may slide further
            if math.isnan(before) or (self.is_minimum and not len(self.masses)):
                break
            self._slide(enough, budget)
            if self.is_minimum and before - self.action < _SETTLED * enough * self.typical_cost:
                break
        is_sought = self.time_price or (is_ranked and not self._can_slide_end())
        if self.is_minimum and self.bounds[0] < self.bounds[1] and is_sought:
            self._seek_duration(enough, budget)

    def _can_slide_end(self) -> bool:
        is_still = math.isnan(self.blank.problem["target_time"]) and not self.time_price
        return bool(
            len(self.masses) and is_still and not isinstance(self.blank.model, ModelWithEnds)
        )

    def _slide(self, enough: float, budget: Budget) -> None:
        """Resume with the last node's time free too, unless it presses on a bound."""
        (low, high), duration = self.bounds, self.blank.duration
        if self._can_slide_end() and low < high:
            slope = self.links["hamiltonian"][1:-1].mean()
            self.is_end_free = duration > low if slope > 0 else duration < high
        self.resume(enough, budget)
        if self.is_end_free and not math.isnan(self.action):
            self.is_end_free, reached = False, float(self.states[-1, TIME])
            self._last(min(max(reached, low), high))
            if self.blank.duration != reached:
                self.resume(enough, budget)
        self.is_end_free = False

    def _last(self, duration: float) -> None:
        """Stretch the path to another duration."""
        assert self.pose
        self.full_burn *= duration / self.blank.duration
        self.links["length"] += math.log(duration / self.states[-1, TIME])
        self.states[:, TIME] *= duration / self.states[-1, TIME]
        self.blank, self.states[-1, TIME] = at_rest(self.blank.model, self.pose(duration)), duration
        self._pin_ends()

    def resume(self, enough: float, budget: Budget) -> None:
        """The action includes the price of time."""
        super().resume(enough, budget)
        self.action += self.time_price * self.blank.duration

    def _pin_ends(self) -> None:
        for node, end in zip((0, -1), ENDS, strict=True):
            given = self.blank.problem[end]
            is_given = (given["is_free"] == 0) & (np.arange(SLOTS) != TIME)
            self.states[node, is_given] = given["state"][is_given]

    def _respace(self, length: float) -> None:
        phases, times = self.phases(), self.states[:, TIME]
        if not (np.isfinite(phases[-1]) and np.all(np.diff(times) > 0)):
            return
        count = int(np.clip(phases[-1] / length, _FEWEST_LINKS * _COARSEST / length, _MOST_LINKS))
        new = np.interp(np.linspace(0, phases[-1], count + 1), phases, times)
        middles, new_middles = ((each[1:] + each[:-1]) / 2 for each in (times, new))
        # The drift shapes the path between nodes, and the rest of each step is spread evenly.
        rates = coast_rates(self.blank, self.states)
        rest = np.diff(self.states, axis=0) / np.diff(times)[:, None] - (rates[1:] + rates[:-1]) / 2
        if self.smoothing:
            rates += np.column_stack([np.interp(times, middles, each) for each in rest.T])
            states = CubicHermiteSpline(times, self.states, np.nan_to_num(rates))(new)
        else:
            states = np.column_stack([np.interp(new, times, each) for each in self.states.T])
        states[:, TIME], states[:, MASS] = new, np.interp(new, times, self.states[:, MASS])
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

    def _seek_duration(self, enough: float, budget: Budget) -> None:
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
            self._last(wanted)
            self.resume(enough, budget)
            curvature = ((later := self._time_slope()) - slope) / step
            if self.is_minimum and self.action < action:
                slope, longest = later, min(3 * abs(step), _MOST_STRETCH)
            else:
                longest = abs(step) / 2
                vars(self).update(kept)
            self.stretch = min(abs(slope) / curvature, longest) if curvature > 0 else longest
        self.stretch = max(self.stretch, _FIRST_STRETCH / 4)
