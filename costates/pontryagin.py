"""Pontryagin's minimum principle, applied to a model.

The Hamiltonian is `H = H0 + u * running_cost * S`, where H0 is the costates times the drift.
The best direction is against the primer vector `p = thrust_matrix' @ costates / running_cost`,
which leaves the switching function

    S = cost_weight - mass_costate * mass_flow / running_cost - |p|.

The best throttle u is 1 where S < 0 and 0 where S > 0. A cost weight of one minimises the cost;
zero gives the extremals of the reachable set, which never coast.

Smoothing by e replaces `min(S, 0)` with `(S - sqrt(S^2 + e^2)) / 2` and `|p|` with
`sqrt(|p|^2 + e^2)`. The Hamiltonian stays concave in the costates, and is smooth even where they
vanish.

A cost of the states alone is part of H0. An engine that pushes one way has -p for |p|. With a
quadratic cost the best throttle is (1 - S) / 2, clipped to its bounds. That is continuous, so it is
made part of H0 too, and the engine counts as never switching.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy

from costates.regions import Regions, step

SMOOTHING = sympy.Dummy("epsilon")
COST_WEIGHT = sympy.Dummy("lambda_0")

# Keeps derivatives of |p| finite at p = 0, and is lost in rounding anywhere else.
_PRIMER_FLOOR = sympy.Float(1e-30)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dynamics:
    """The expressions that the principle is applied to. `Model` documents and checks them."""

    states: Sequence[sympy.Symbol]
    mass: sympy.Symbol
    drift: Sequence[sympy.Expr]
    thrust_matrix: sympy.Matrix
    mass_flow: sympy.Expr
    running_cost: sympy.Expr = None
    state_cost: sympy.Expr = sympy.S.Zero
    quadratic: bool = False
    one_way: bool = False
    parameters: Mapping[sympy.Symbol, float] = field(default_factory=dict)


class NecessaryConditions:
    """The necessary conditions of one model, as sympy expressions."""

    def __init__(self, model: Dynamics, regions: Regions | None = None) -> None:
        """With `regions`, whatever is piecewise is written with their selectors."""
        split = regions.split if regions else lambda expression: expression
        self.model, self.mass_flow = model, split(model.mass_flow)
        # Where thrust is free, its weight is zero and this only sets the primer's scale.
        self.cost_rate = split(model.running_cost) or self.mass_flow or sympy.S.One
        self.costates = [sympy.Dummy(f"lambda_{state}") for state in model.states]
        self.mass_costate = sympy.Dummy(f"lambda_{model.mass}")
        row, matrix = sympy.Matrix([self.costates]), model.thrust_matrix.applyfunc(split)
        self.primer = [_over_common_factors(entry) / self.cost_rate for entry in row @ matrix]
        self.other_cost, self.part_throttle = split(model.state_cost), sympy.S.Zero
        drift = (row @ sympy.Matrix(model.drift).applyfunc(split))[0]
        self.coast_hamiltonian = _over_common_factors(drift) + self.other_cost
        if model.quadratic:
            half = self.profit() / 2
            throttle = self.part_throttle = step(half) * half + step(half - 1) * (1 - half)
            self.coast_hamiltonian += self.cost_rate * throttle * (throttle - 2 * half)
            self.other_cost += self.cost_rate * throttle**2

    def profit(self, floor: sympy.Expr = _PRIMER_FLOOR) -> sympy.Expr:
        """What thrust gains for each unit of its cost, with `floor` under the primer's length."""
        length = sympy.sqrt(_over_common_factors(sum(p**2 for p in self.primer)) + floor**2)
        spent = self.mass_costate * self.mass_flow / self.cost_rate
        return spent + (-self.primer[0] if self.model.one_way else length)

    def switching(self, floor: sympy.Expr = _PRIMER_FLOOR) -> sympy.Expr:
        """The switching function."""
        return sympy.S.One if self.model.quadratic else COST_WEIGHT - self.profit(floor)

    @property
    def burn_hamiltonian(self) -> sympy.Expr:
        """The Hamiltonian at full throttle in the best direction."""
        return self.coast_hamiltonian + self.cost_rate * self.switching()

    @property
    def smoothed_hamiltonian(self) -> sympy.Expr:
        """The smoothed Hamiltonian at its best throttle and direction."""
        if self.model.quadratic:
            return self.coast_hamiltonian
        switching = self.switching(SMOOTHING)
        gain = switching - sympy.sqrt(switching**2 + SMOOTHING**2)
        return self.coast_hamiltonian + sympy.Mul(self.cost_rate / 2, gain, evaluate=False)


def _over_common_factors(total: sympy.Expr) -> sympy.Expr:
    """Pull out of a sum the factors that several terms share, which shortens the kernels."""
    terms = [set(sympy.Mul.make_args(term)) for term in sympy.Add.make_args(total)]
    counts = Counter(factor for term in terms for factor in term if not factor.is_number)
    shared = max(sorted(counts, key=str), key=counts.__getitem__, default=None)
    if shared is None or counts[shared] < 2:
        return total
    having = sympy.Add(*(sympy.Mul(*term - {shared}) for term in terms if shared in term))
    lacking = sympy.Add(*(sympy.Mul(*term) for term in terms if shared not in term))
    return shared * _over_common_factors(having) + _over_common_factors(lacking)
