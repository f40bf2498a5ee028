"""Choose units in which a transfer's numbers are of order one, and pose it in those.

Every unit is a power of two, so converting loses nothing and like transfers share their kernels.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import sympy

from costates.ends import TIME, with_ends
from costates.layout import MASS, SLOTS
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.problem import Problem, changed
from indirect.transfers.posing import pose
from indirect.transfers.transfer import Transfer, bounds_of

_ORDER_ONE = 32.0  # numbers within this factor of one are left as they are
_BRIEFEST = 1e-3  # and so is a time this short, since an end may lie close by a planet


@dataclass(frozen=True)
class Units:
    """In the model's own units."""

    states: tuple[float, ...]
    mass: float = 1.0
    time: float = 1.0
    cost: float = 1.0

    @property
    def point(self) -> Floats:
        """Those of a point's states and costates."""
        states = np.ones(SLOTS)
        states[: len(self.states)], states[MASS] = self.states, self.mass
        return np.concatenate([states, self.cost / states])


def _power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value)) if 0 < value < math.inf else 1.0


def _evaluated(transfer: Transfer, expressions: list[sympy.Expr], state: Floats) -> Floats:
    model = transfer.model
    known = {symbol: transfer.parameters[str(symbol)] for symbol in model.parameters}
    known |= dict(zip(model.states, state.tolist(), strict=True))
    known |= {model.mass: transfer.mass, transfer.time: bounds_of(transfer)[0]}
    floats = {symbol: sympy.Float(value) for symbol, value in known.items()}
    return np.nan_to_num([abs(complex(each.xreplace(floats))) for each in expressions], posinf=0.0)


def _typical_state(transfer: Transfer) -> Floats:
    pairs = zip(transfer.departure, transfer.arrival, strict=True)
    return np.array([next((x for x in pair if x is not None), 1.0) for pair in pairs])


def is_time(model: Model, slot: int) -> bool:
    """Whether a state only counts the time."""
    return bool((model.drift[slot] - 1).is_zero and model.thrust_matrix[slot, :].is_zero_matrix)


def units_of(transfer: Transfer) -> Units:
    """The states that thrust moves share one scale, and the others follow from the drift."""
    model, state, (low, high) = transfer.model, _typical_state(transfer), bounds_of(transfer)
    is_angle = np.array([each in model.angles for each in model.states])
    ends = np.nan_to_num(np.array([transfer.departure, transfer.arrival], dtype=float))
    is_clock = np.array([is_time(model, slot) for slot in range(len(state))])
    sizes = np.where(is_angle | is_clock, 0.0, np.abs(ends).max(axis=0))
    slopes = _evaluated(transfer, _slopes(model), state).reshape(len(state), -1)
    turning = _evaluated(transfer, list(model.drift), state) * is_angle
    rate = max(np.abs(np.linalg.eigvals(slopes * ~is_angle)).max(), turning.max())
    time = min(high if high < math.inf else low or math.inf, 1 / rate if rate else math.inf)
    is_fit = all(1 / _ORDER_ONE <= x <= _ORDER_ONE or x == 0 for x in (sizes.max(), transfer.mass))
    if is_fit and (_BRIEFEST <= time <= _ORDER_ONE or time == math.inf):
        return Units((1.0,) * len(state))

    matrix = _evaluated(transfer, list(model.thrust_matrix), state).reshape(len(state), -1)
    pushes = np.linalg.norm(matrix, axis=1) * ~is_angle
    if time == math.inf:  # the time in which thrust changes its states by their own size
        time = max(sizes[pushes > 0] / pushes[pushes > 0], default=1.0)
    time = _power_of_two(time)
    reach = np.where(pushes > 0, pushes, time * (slopes @ pushes)) * ~is_angle
    level = max(sizes[reach > 0] / reach[reach > 0], default=0.0) or time
    pushed = np.array([_power_of_two(each) for each in level * pushes]) * (pushes > 0)
    states = np.where(pushes > 0, pushed, np.where(reach > 0, time * (slopes @ pushed), sizes))
    states[is_clock] = time
    mass = _power_of_two(transfer.mass)
    running, other, terminal = _evaluated(
        transfer, [model.running_cost, model.state_cost, transfer.terminal_cost], state
    )
    cost = (
        mass
        if model.running_cost == model.mass_flow != 0
        else _power_of_two(time * (running + other) + terminal)
    )
    return Units(tuple(map(_power_of_two, np.where(is_angle, 1.0, states))), mass, time, cost)


@lru_cache
def _slopes(model: Model) -> list[sympy.Expr]:
    real = {each: sympy.Dummy(real=True) for each in model.states}
    back = {dummy: each for each, dummy in real.items()}
    jacobian = sympy.Matrix(model.drift).xreplace(real).jacobian(list(real.values()))
    return list(jacobian.xreplace(back))


def _substitutions(model: Model, units: Units) -> dict[sympy.Symbol, sympy.Expr]:
    pairs = zip((*model.states, model.mass), (*units.states, units.mass), strict=True)
    return {symbol: sympy.Rational(unit) * symbol for symbol, unit in pairs}


@lru_cache
def _scaled(model: Model, units: Units, is_timed: bool) -> Model:
    """For a least time, the model's own costs play no part."""
    if is_timed and (model.quadratic or model.state_cost != 0):
        model = replace(model, quadratic=False, state_cost=0)
    if units == Units((1.0,) * len(model.states)):
        return model

    def rate(expression: sympy.Expr, unit: float) -> sympy.Expr:
        return sympy.Rational(units.time / unit) * expression.xreplace(_substitutions(model, units))

    rows = zip(model.thrust_matrix.tolist(), units.states, strict=True)
    return replace(
        model,
        drift=list(map(rate, model.drift, units.states)),
        thrust_matrix=[[rate(entry, unit) for entry in row] for row, unit in rows],
        mass_flow=rate(model.mass_flow, units.mass),
        running_cost=rate(model.running_cost, units.cost),
        state_cost=rate(model.state_cost, units.cost),
        chart=None,
    )


@lru_cache
def _from_reverse(model: Model) -> Model:
    """The same dynamics, with full reverse as the drift and a one-way engine twice as strong."""
    drift = [rate - push for rate, push in zip(model.drift, model.thrust_matrix, strict=True)]
    return replace(model, drift=drift, thrust_matrix=2 * model.thrust_matrix, one_way=True)


_with_ends = lru_cache(with_ends)


@dataclass(frozen=True)
class Posed:
    """A transfer in some units, for the least cost or, if `is_timed`, the least time."""

    transfer: Transfer
    units: Units
    is_timed: bool = False
    like: Model | None = None
    """The scaled model, if it is known from a transfer that differs only in its numbers."""

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """On the duration. A stated one does not bind a least time."""
        low, high = bounds_of(self.transfer)
        if self.is_timed and low == high:
            return 0.0, math.inf
        return low / self.units.time, high / self.units.time

    @cached_property
    def model(self) -> Model:
        """With the transfer's end conditions."""
        if self.like:
            return self.like
        transfer, units = self.transfer, self.units
        scaled = _substitutions(transfer.model, units) | {
            transfer.time: sympy.Rational(units.time) * TIME
        }
        first, last = (
            tuple(each.xreplace(scaled) / self._size_of(each) for each in conditions)
            for conditions in (transfer.departure_conditions, transfer.arrival_conditions)
        )
        cost = (
            sympy.S.Zero
            if self.is_timed
            else transfer.terminal_cost.xreplace(scaled) / sympy.Rational(units.cost)
        )
        model = _scaled(transfer.model, units, self.is_timed)
        return _with_ends(_from_reverse(model) if self.reverses else model, first, last, cost)

    @property
    def reverses(self) -> bool:
        """Whether the engine has one axis and never stops, so that its switches are reversals."""
        model = self.transfer.model
        is_free = self.is_timed or model.running_cost == 0
        is_still = self.transfer.target_time is None  # or it would coast in reverse too
        has_one_axis = model.thrust_matrix.cols == 1 and not model.one_way
        return bool(is_free and has_one_axis and model.mass_flow == 0 and is_still)

    def _size_of(self, condition: sympy.Expr) -> sympy.Rational:
        """How much a condition changes with the states, if that is far from one."""
        model = self.transfer.model
        slopes = [condition.diff(each) for each in (*model.states, model.mass)]
        found = _evaluated(self.transfer, slopes, _typical_state(self.transfer))
        size = float(np.linalg.norm(found * (*self.units.states, self.units.mass)))
        return sympy.Rational(1 if 1 / _ORDER_ONE < size < _ORDER_ONE else _power_of_two(size))

    def problem(self, duration: float) -> Problem:
        """The problem of a scaled duration. Its free states hold first guesses."""
        transfer, units = self.transfer, self.units
        given = np.array([transfer.departure, transfer.arrival], dtype=float)
        first, last = np.where(np.isnan(given), _typical_state(transfer), given) / units.states
        problem = pose(
            self.model, first, last, duration, transfer.mass / units.mass, transfer.parameters
        )
        for end, state in zip(("departure", "arrival"), given, strict=True):
            problem[end]["is_free"][: len(state)] = np.isnan(state)
        if transfer.target_time is not None:
            problem["target_time"] = transfer.target_time / units.time
        return changed(problem, cost_weight=0.0) if self.is_timed else problem
