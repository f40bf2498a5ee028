"""A path as states at nodes: how to start one, lower its action, and add nodes to it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from costates.layout import COST_RATE, COSTATE, MASS, SLOTS, SPACE
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.problem import Problem, changed
from indirect.shooting.shot import Budget, Shot, flow_for
from indirect.transfers.collocation.descent import descend
from indirect.transfers.collocation.links import LINK, TIME, Links
from indirect.transfers.posing import ENDS, at_rest

# All by trial.
_LINKS_PER_TURN, _FEWEST_LINKS, _MOST_PIECES = 24, 20, 3
_FIRST_FINAL_MASS, _LEAST_MASS = 0.8, 0.03  # of the initial mass
_PHASE_SHARE = 1 / 3  # of the sweep: an error in phase this large is like one in any other state
_END_SOFTNESS = 0.3  # beside that of all the links together
_MASS_SOFTNESS = 0.01  # or a path that is far from its target would shed mass to get there
_EASY_DUTY = 0.5  # an engine that burns for less of the flight needs less smoothing


@dataclass
class Mesh:
    """Nodes at fixed values of the `clock`, which is the slot of an angle or of the time.

    Attributes:
        blank: The problem and its model.
        links: Those between the nodes, with one more for each end's excess velocity.
        full_burn: The cost of thrusting throughout.
        efficiency: How far a unit of cost moves the states.
        typical_cost: Sets the scale of every tolerance, with `efficiency`.
        is_minimum: Whether the last relaxation converged.
    """

    blank: Shot
    clock: int
    states: Floats
    links: Links
    full_burn: float = math.nan
    efficiency: float = math.nan
    typical_cost: float = math.nan
    smoothing: float = 0.0
    action: float = -math.inf
    is_minimum: bool = False

    @classmethod
    def straight(cls, model: Model, problem: Problem, clock: int, bias: float = 1.0) -> Self:
        """A line between a problem's ends. A `bias` above one stays longer by the departure."""
        blank = at_rest(model, problem)
        first, last = (problem[end]["state"].copy() for end in ENDS)
        last[MASS], sweep = _FIRST_FINAL_MASS * first[MASS], last[clock] - first[clock]
        count = max(_FEWEST_LINKS, int(_LINKS_PER_TURN * sweep / math.tau))
        shares = np.linspace(0.0, 1.0, count + 1)
        progress = shares**bias if bias >= 1 else 1 - (1 - shares) ** (1 / bias)
        states = first + progress[:, None] * (last - first)
        states[:, clock] = first[clock] + shares * sweep
        mesh = cls(blank, clock, states, np.zeros(count + len(ENDS), LINK))
        durations = sweep / count / blank.evaluate("coast", mesh.midpoints())[:, clock]
        states[1:, TIME] = blank.duration * (durations.cumsum() / durations.cumsum()[-1])

        change = last - first
        change[clock], change[MASS] = sweep * math.log(durations.sum() / blank.duration), 0.0
        mesh.full_burn = float(mesh.cost_rates().max()) * blank.duration
        mesh.efficiency = min(mesh._efficiency(state) for state in (first, last))
        distance = float(np.linalg.norm(change / mesh.scales()))
        mesh.typical_cost = min(distance / mesh.efficiency, mesh.full_burn, first[MASS])
        return mesh

    def _efficiency(self, state: Floats) -> float:
        points = np.hstack([np.tile(state, (MASS, 1)), np.eye(MASS, SLOTS) / self.scales()])
        return float(np.linalg.norm(self.blank.evaluate("primer", points)[:, :SPACE])) / SPACE

    @property
    def cost(self) -> float:
        """The integral of the running cost."""
        return float(self.links["cost"].sum())

    @property
    def turns(self) -> float:
        """How often the clock goes round."""
        return float(self.states[-1, self.clock] - self.states[0, self.clock]) / math.tau

    @property
    def is_light(self) -> bool:
        """Whether so little mass is left that the path cannot be trusted."""
        return bool(self.states[-1, MASS] < _LEAST_MASS * self.states[0, MASS])

    def smoothed(self) -> Shot:
        """`blank`, with the smoothing of the last relaxation."""
        return self.blank.posed(changed(self.blank.problem, smoothing=self.smoothing))

    def scales(self) -> Floats:
        """The changes in each state that are equally hard to make."""
        scales = np.maximum(1.0, np.abs(self.states[[0, -1]]).max(axis=0))
        scales[self.clock] = max(1.0, _PHASE_SHARE * math.tau * self.turns)
        scales[TIME] = _PHASE_SHARE * self.blank.duration
        return scales

    def midpoints(self) -> Floats:
        """The states and costates in the middle of each link."""
        return np.hstack([(self.states[1:] + self.states[:-1]) / 2, self.links["costates"][1:-1]])

    def cost_rates(self) -> Floats:
        """The running cost of full thrust there."""
        return self.blank.evaluate("primer", self.midpoints())[:, COST_RATE]

    def points(self) -> Floats:
        """The states and costates at each node."""
        middle, durations = self.midpoints(), np.diff(self.states[:, TIME])[:, None]
        half = 0.5 * durations * self.smoothed().evaluate("smoothed", middle)[:, COSTATE:]
        costates = np.vstack([middle[:, COSTATE:] - half, middle[-1, COSTATE:] + half[-1]])
        points = np.hstack([self.states, costates])
        points[:, TIME] = 0.0
        return points

    def relax(self, smoothing: float, softness: float, enough: float, budget: Budget) -> None:
        """Minimise the action, about the present costates. All settings are relative."""
        links, scales = self.links, self.scales()
        duty = self.typical_cost / self.full_burn
        self.smoothing = smoothing * min(1.0, math.sqrt(duty / _EASY_DUTY))
        softness *= self.typical_cost * self.efficiency**2
        links["estimate"] = links["costates"]
        links["softness"][1:-1] = softness * self._shares()[:, None] * scales**2
        links["softness"][[0, -1]] = softness * _END_SOFTNESS
        links["softness"][1:-1, MASS] *= _MASS_SOFTNESS
        self.resume(enough, budget)

    def resume(self, enough: float, budget: Budget) -> None:
        """Go on minimising the same action."""
        problem, links = self.smoothed().problem, self.links
        weights = np.convolve(self._shares(), [0.5, 0.5])[:, None] / self.scales() ** 2
        metric = weights / (self.typical_cost * self.efficiency**2)
        metric[1:-1, self.clock] = metric[[0, -1], TIME] = metric[0, MASS] = 0.0
        for node, end in zip((0, -1), ENDS, strict=True):
            if not problem[end]["excess_speed"]:
                metric[node] *= problem[end]["is_free"]
        flow, goal = flow_for(self.blank.model, budget), (self.typical_cost, enough)
        self.action, self.is_minimum = descend(flow, problem, self.states, links, metric, *goal)
        budget.settle(flow)

    def _shares(self) -> Floats:
        steps = np.abs(np.diff(self.states[:, self.clock]))
        return steps / steps.sum()

    def refine(self, tolerance: float) -> None:
        """Split each link whose error, relative to the whole transfer, is above `tolerance`."""
        smoothed, points = self.smoothed(), self.points()
        at_nodes = smoothed.evaluate("smoothed", points)
        bends = smoothed.evaluate("smoothed", self.midpoints()) - (at_nodes[1:] + at_nodes[:-1]) / 2
        errors = np.abs(bends[:, :SLOTS] / self.scales()).max(axis=1) * np.diff(
            self.states[:, TIME]
        )
        wanted = np.cbrt(np.nan_to_num(errors) / (tolerance * self.typical_cost * self.efficiency))
        pieces = np.clip(np.ceil(wanted), 1, _MOST_PIECES).astype(int)
        owners = np.repeat(np.arange(len(pieces)), pieces)
        share = 1 / pieces[owners][:, None]
        start = share * (np.arange(len(owners)) - (pieces.cumsum() - pieces)[owners])[:, None]
        steps, costate_steps = np.diff(self.states, axis=0), np.diff(points[:, COSTATE:], axis=0)
        self.states = np.vstack([self.states[owners] + start * steps[owners], self.states[-1]])
        self.links = self.links[np.concatenate([[0], owners + 1, [-1]])]
        self.links["costates"][1:-1] += (start + (share - 1) / 2) * costate_steps[owners]
        self.links["burn"][1:-1] *= share.ravel()
        self.links["cost"][1:-1] *= share.ravel()
