"""Plans for a mission from its windows alone: dynamic programming over grids of Lambert arcs.

An arc's ends seldom suit their stops. What they lack is charged as thrust: at a flyby, the change
of speed and the part of the turn that the planet cannot make.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from costates.jit import compiled, internal
from costates.layout import COST_RATE, MASS, POINT, SPACE
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_arc, revolving_arcs
from indirect.astro.vectors import Vector, cross, inner, length, minus, position, velocity
from indirect.missions.chain.joints import IN, SPEED_IN, SPEED_OUT
from indirect.missions.chain.plan import Plan, Route

# All by trial. The scan only proposes starts, so none is critical.
_STEPS_PER_PERIOD, _STEPS_DAYS, _MOST_EPOCHS = 24, (4.0, 32.0), 110
_BRANCHES, _MOST_TURNS = 3, 40  # of the arcs between two epochs: the cheapest are kept
_USABLE = 0.6  # of a leg's full thrust, where a velocity change costs twice what it would
_BINS_PER_PERIOD, _BIN_DAYS = 5, (30.0, 200.0)  # plans in the same bins count as one
_LOOKED_AT = 40_000  # arcs
_NEAR_EPOCHS, _LITTLE_CAPACITY = 3, 0.03  # for a graft

ARC = np.dtype(
    [
        ("leaving", float, SPACE),  # excess velocities
        ("reaching", float, SPACE),
        ("sweep", float),
        ("capacity", float),  # the velocity change that thrust can usefully make along it
        ("before", float),  # the least cost of reaching its start, and of going on from its end
        ("after", float),
        ("previous", np.intp),  # the arcs that have those
        ("following", np.intp),
    ]
)
Arc = Any


@internal
def _offer(kept: np.ndarray, leaving: Vector, reaching: Vector, sweep: float) -> None:
    """Keep an arc in place of the dearest."""
    dearest, most = 0, -1.0
    for branch in range(len(kept)):
        old = kept[branch]
        speeds = length(position(old.leaving)) + length(position(old.reaching))
        cost = speeds if old.capacity > 0.0 else math.inf
        if cost > most:
            dearest, most = branch, cost
    if length(leaving) + length(reaching) < most:
        arc = kept[dearest]
        arc.sweep, arc.capacity = sweep, 1.0
        for axis in range(SPACE):
            arc.leaving[axis], arc.reaching[axis] = leaving[axis], reaching[axis]


@compiled
def _fill_arcs(origins: Floats, targets: Floats, durations: Floats, arcs: np.ndarray) -> None:
    """For each pair of states whose duration is positive."""
    pole = (0.0, 0.0, 1.0)
    for first in range(len(origins)):
        for last in range(len(targets)):
            duration, kept = durations[first, last], arcs[first, last]
            if duration <= 0.0:
                continue
            start, end = position(origins[first]), position(targets[last])
            own, other = velocity(origins[first]), velocity(targets[last])
            angle = math.atan2(inner(cross(start, end), pole), inner(start, end)) % math.tau
            leaving, reaching = direct_arc(start, end, duration, pole)
            _offer(kept, minus(leaving, own), minus(reaching, other), angle)
            fewest = int(duration / math.tau / max(length(start), length(end)) ** 1.5 / 2.0)
            for turns in range(max(1, fewest), _MOST_TURNS):
                pair = revolving_arcs(start, end, duration, pole, turns)
                if pair is None:
                    break
                for branch in range(2):
                    leaving, reaching = pair[branch]
                    _offer(
                        kept, minus(leaving, own), minus(reaching, other), angle + math.tau * turns
                    )


@internal
def _charge(change: float, capacity: float) -> float:
    return change * (1.0 + (change / capacity) ** 2)


@internal
def _joining(before: Arc, after: Arc, grazing: float) -> float:
    """What it costs to pass from one arc to the next: by a flyby, or else by a rendezvous."""
    inbound, outbound = position(before.reaching), position(after.leaving)
    first, second = length(inbound), length(outbound)
    if grazing == 0.0:
        return _charge(first, before.capacity) + _charge(second, after.capacity)
    sine = grazing / (grazing + min(first, second) ** 2)  # of half the greatest turn
    most_cos, most_sin = 1.0 - 2.0 * sine**2, 2.0 * sine * math.sqrt(1.0 - sine**2)
    along, across = inner(inbound, outbound), length(cross(inbound, outbound))
    overlap = (
        first * second
        if along >= most_cos * first * second
        else along * most_cos + across * most_sin
    )
    change = math.sqrt(max(first**2 + second**2 - 2.0 * overlap, 0.0))
    return _charge(change, before.capacity + after.capacity)


@compiled
def _join(
    earlier: np.ndarray, later: np.ndarray, grazing: float, prices: Floats, is_forward: bool
) -> None:
    """Carry the least costs across a stop, whose epochs cost `prices`."""
    for middle in range(len(later)):
        for first in range(earlier.shape[0] * _BRANCHES):
            before = earlier[first // _BRANCHES, middle, first % _BRANCHES]
            for last in range(later.shape[1] * _BRANCHES if before.capacity > 0.0 else 0):
                after = later[middle, last // _BRANCHES, last % _BRANCHES]
                if after.capacity == 0.0:
                    continue
                cost = prices[middle] + _joining(before, after, grazing)
                if is_forward and before.before + cost < after.before:
                    after.before, after.previous = before.before + cost, first
                elif not is_forward and after.after + cost < before.after:
                    before.after, before.following = after.after + cost, last


@compiled
def _costs_of_joining(arcs: np.ndarray, known: np.ndarray, grazing: float, side: int) -> Floats:
    """The least cost of the part of a mission that meets the one `known` arc by each of these."""
    costs = np.full(len(arcs), math.inf)
    for index in range(len(arcs)):
        arc = arcs[index]
        if arc.capacity > 0.0 and side == IN:
            costs[index] = arc.before + _joining(arc, known[0], grazing)
        elif arc.capacity > 0.0:
            costs[index] = arc.after + _joining(known[0], arc, grazing)
    return costs


class Scan:
    """The grids of a route's stops, and the arcs between each two."""

    def __init__(self, route: Route) -> None:
        self.route, itinerary = route, route.itinerary
        owners = [n for n, (first, last) in enumerate(route.sides) for _ in range(first, last + 1)]
        self.periods = np.array([route.tracks[joint].period_days for joint in owners])
        self.grids = list(map(_grid, route.windows_mjd, self.periods))
        self.states = [
            route.tracks[n].states(grid) for n, grid in zip(owners, self.grids, strict=True)
        ]
        self.joints = route.joints(route.windows_mjd.mean(axis=1))
        self.grazings = self.joints["grazing"][owners]
        self.arcs = [self._arcs(stop) for stop in itinerary.departures]

    def _arcs(self, stop: int) -> np.ndarray:
        route, (first, last) = self.route, self.grids[stop : stop + 2]
        days, arcs = last - first[:, None], np.zeros((len(first), len(last), _BRANCHES), ARC)
        if route.itinerary.is_stay(stop):
            arcs["capacity"][..., 0] = days >= min(route.least_days[stop], days.max())
            return arcs
        durations = days * (days >= route.least_days[stop]) / route.centre.time_days
        _fill_arcs(self.states[stop], self.states[stop + 1], durations, arcs)
        leaving, reaching = map(self._accelerations, self.states[stop : stop + 2])
        arcs["capacity"] *= (_USABLE * durations * (leaving[:, None] + reaching) / 2)[..., None]
        return arcs

    def _accelerations(self, states: Floats) -> Floats:
        blank, points = self.route.blank, np.zeros((len(states), POINT))
        points[:, : 2 * SPACE], points[:, MASS] = states, 1.0
        flows = blank.evaluate("primer", blank.evaluate("from_cartesian", points))[:, COST_RATE]
        return np.maximum(flows * self.route.engine.exhaust_speed, 1e-2 * self.route.engine.thrust)

    def plans(self, haste: float = 1.0) -> Iterator[Plan]:
        """Unlike ones, the most promising first. `haste` scales the price of time."""
        self._find_least_costs(haste)
        totals = [(each["before"] + each["after"]).ravel() for each in self.arcs]
        legs = np.repeat(np.arange(len(totals)), [len(each) for each in totals])
        starts, joined = np.cumsum([0, *map(len, totals)]), np.concatenate(totals)
        order = np.argsort(joined, kind="stable")[:_LOOKED_AT]
        order = order[np.isfinite(joined[order])]
        paths = np.concatenate(
            [
                self._through(leg, order[legs[order] == leg] - starts[leg])
                for leg in range(len(totals))
            ]
        )
        paths = paths[np.argsort(np.argsort(legs[order], kind="stable"))]
        return self._distinct_plans(paths)

    def _distinct_plans(self, paths: np.ndarray, legs: slice = slice(None)) -> Iterator[Plan]:
        """The first of each group of paths that are alike on some of the flown legs."""
        chosen = [arcs[*paths[:, leg].T] for leg, arcs in enumerate(self.arcs)]
        indices = [*paths[:, :, 0].T, paths[:, -1, 1]]
        epochs = np.column_stack(
            [grid[each] for grid, each in zip(self.grids, indices, strict=True)]
        )
        sweeps = np.column_stack([chosen[stop]["sweep"] for stop in self.route.flown])
        bins = np.clip(self.periods / _BINS_PER_PERIOD, *_BIN_DAYS)
        stops = [stop + end for stop in self.route.flown[legs] for end in range(2)]
        cells = np.hstack([(epochs // bins)[:, stops], sweeps[:, legs] // math.pi])
        for row in np.sort(np.unique(cells, axis=0, return_index=True)[1]):
            ends = [
                [chosen[stop][end][row] for end in ("leaving", "reaching")]
                for stop in self.route.flown
            ]
            yield Plan(epochs[row], self._suited(np.array(ends)), sweeps[row])

    def grafts(self, plan: Plan, joint: int, side: int) -> Iterator[Plan]:
        """A plan with other legs on one side of a flyby, the most promising first.

        The legs that it keeps are known to be good, however the scan would judge them.
        """
        stop, known = self.route.sides[joint][IN], np.zeros(1, ARC)
        known["leaving"], known["reaching"] = plan.excess[joint, 0], plan.excess[joint - 1, -1]
        known["capacity"], leg = _LITTLE_CAPACITY, stop - (side == IN)
        near = np.argsort(np.abs(self.grids[stop] - plan.epochs_mjd[stop]))[:_NEAR_EPOCHS]
        every = np.arange(self.arcs[leg].size).reshape(self.arcs[leg].shape)
        flat = every.take(near, axis=int(side == IN)).ravel()
        costs = _costs_of_joining(self.arcs[leg].ravel()[flat], known, self.grazings[stop], side)
        flat = flat[np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]]
        legs, stops = (
            (slice(joint), slice(stop))
            if side == IN
            else (slice(joint, None), slice(stop + 1, None))
        )
        for found in self._distinct_plans(self._through(leg, flat), legs):
            epochs, excess, sweeps = (each.copy() for each in plan)
            epochs[stops], excess[legs], sweeps[legs] = (
                found.epochs_mjd[stops],
                found.excess[legs],
                found.sweeps[legs],
            )
            at_flyby = (joint - 1, -1) if side == IN else (joint, 0)
            new, old = (np.linalg.norm(each[at_flyby]) for each in (excess, plan.excess))
            excess[at_flyby] *= old / (new or 1.0)
            if (np.diff(epochs) >= self.route.least_days - 1).all():
                yield Plan(epochs, excess, sweeps)

    def _find_least_costs(self, haste: float) -> None:
        route, first, last = self.route, self.arcs[0], self.arcs[-1]
        rates = haste * route.time_prices * route.engine.exhaust_speed
        prices = [rate * route.time(grid) for rate, grid in zip(rates, self.grids, strict=True)]
        for arcs in self.arcs:
            arcs["before"] = arcs["after"] = np.inf
        first["before"] = prices[0][:, None, None] + self._beyond(first, "leaving", 0, SPEED_OUT)
        last["after"] = prices[-1][:, None] + self._beyond(last, "reaching", -1, SPEED_IN)
        middles = range(1, len(self.arcs))
        for is_forward, stops in ((True, middles), (False, reversed(middles))):
            for stop in stops:
                _join(
                    self.arcs[stop - 1],
                    self.arcs[stop],
                    self.grazings[stop],
                    prices[stop],
                    is_forward,
                )

    def _top_speed(self, joint: int, row: int) -> float:
        return float(np.nan_to_num(self.joints["high"][joint, row], posinf=0.0))

    def _beyond(self, arcs: np.ndarray, end: str, joint: int, row: int) -> Floats:
        """The charge for the part of an end's excess speed that is not free."""
        change = np.maximum(np.linalg.norm(arcs[end], axis=-1) - self._top_speed(joint, row), 0.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            charge = _charge.py_func(change, arcs["capacity"])  # type: ignore[attr-defined]
        return np.where(arcs["capacity"] > 0, charge, np.inf)

    def _through(self, leg: int, flat: np.ndarray) -> np.ndarray:
        """The cheapest paths through some arcs of a leg: each leg's two epochs and its branch."""
        paths = np.empty((len(flat), len(self.arcs), 3), np.intp)
        paths[:, leg] = np.transpose(np.unravel_index(flat, self.arcs[leg].shape))
        for later in range(leg + 1, len(self.arcs)):
            known = paths[:, later - 1].T
            end, branch = np.divmod(self.arcs[later - 1][*known]["following"], _BRANCHES)
            paths[:, later] = np.transpose([known[1], end, branch])
        for earlier in reversed(range(leg)):
            known = paths[:, earlier + 1].T
            start, branch = np.divmod(self.arcs[earlier + 1][*known]["previous"], _BRANCHES)
            paths[:, earlier] = np.transpose([start, known[0], branch])
        return paths

    def _suited(self, excess: Floats) -> Floats:
        """The arcs' excess velocities, shortened to what each stop allows."""
        speeds = np.linalg.norm(excess, axis=2) + 1e-12
        wanted = np.zeros_like(speeds)
        wanted[0, 0], wanted[-1, 1] = self._top_speed(0, SPEED_OUT), self._top_speed(-1, SPEED_IN)
        at_flybys = np.minimum(speeds[:-1, 1], speeds[1:, 0]) * (self.joints["grazing"][1:-1] > 0)
        wanted[:-1, 1] = wanted[1:, 0] = at_flybys
        return excess * np.minimum(wanted / speeds, 1.0)[..., None]


def _grid(window_mjd: Floats, period_days: float) -> Floats:
    """Multiples of a power of two, so that windows which overlap share their epochs."""
    step = np.clip(period_days / _STEPS_PER_PERIOD, *_STEPS_DAYS)
    step = 2.0 ** math.ceil(math.log2(max(step / 1.5, np.ptp(window_mjd) / _MOST_EPOCHS)))
    inner = np.arange(math.ceil(window_mjd[0] / step), window_mjd[1] / step) * step
    return np.union1d(inner, window_mjd)
