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
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy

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
    parameters: Mapping[sympy.Symbol, float] = field(default_factory=dict)


class NecessaryConditions:
    """The necessary conditions of one model, as sympy expressions."""

    def __init__(self, model: Dynamics) -> None:
        self.model = model
        self.costates = [sympy.Dummy(f"lambda_{state}") for state in model.states]
        self.mass_costate = sympy.Dummy(f"lambda_{model.mass}")
        row = sympy.Matrix([self.costates])
        self.coast_hamiltonian = _over_common_factors((row @ sympy.Matrix(model.drift))[0])
        self.primer = [
            _over_common_factors(entry) / model.running_cost for entry in row @ model.thrust_matrix
        ]

    def switching(self, floor: sympy.Expr = _PRIMER_FLOOR) -> sympy.Expr:
        """The switching function, with `floor` under the length of the primer vector."""
        length = sympy.sqrt(_over_common_factors(sum(p**2 for p in self.primer)) + floor**2)
        spent = self.mass_costate * self.model.mass_flow / self.model.running_cost
        return COST_WEIGHT - spent - length

    @property
    def burn_hamiltonian(self) -> sympy.Expr:
        """The Hamiltonian at full throttle in the best direction."""
        return self.coast_hamiltonian + self.model.running_cost * self.switching()

    @property
    def smoothed_hamiltonian(self) -> sympy.Expr:
        """The smoothed Hamiltonian at its best throttle and direction."""
        switching = self.switching(SMOOTHING)
        gain = switching - sympy.sqrt(switching**2 + SMOOTHING**2)
        return self.coast_hamiltonian + sympy.Mul(self.model.running_cost / 2, gain, evaluate=False)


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
