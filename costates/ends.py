"""A model with conditions on its ends, and a cost of its last state."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any

import sympy

from costates.cache import digest
from costates.layout import SLOTS
from costates.model import Model, ModelError, check_terms, dynamics_fingerprint

TIME = sympy.Dummy("t", dummy_index=0)  # a fixed index makes it the same in every process
"""In an end's conditions, the time since departure."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelWithEnds(Model):
    """Its ends' expressions are in the states, the mass, the parameters and `TIME`.

    Attributes:
        departure: Expressions that must be zero at the start.
        arrival: The same at the end.
        terminal_cost: Is added to the cost at the end.
    """

    departure: Sequence[sympy.Expr] = ()
    arrival: Sequence[sympy.Expr] = ()
    terminal_cost: sympy.Expr = sympy.S.Zero

    def __post_init__(self) -> None:
        super().__post_init__()
        known = {*self.states, self.mass, *self.parameters, TIME}
        for end in ("departure", "arrival"):
            check_terms(f"a condition on the {end}", getattr(self, end), known)
            if len(getattr(self, end)) > SLOTS:
                raise ModelError(f"The {end} has over {SLOTS} conditions. Give one for each state.")
        check_terms("terminal_cost", [self.terminal_cost], known)

    @cached_property
    def fingerprint(self) -> str:
        """Covers the ends too."""
        ends = sympy.Tuple(
            sympy.Tuple(*self.departure), sympy.Tuple(*self.arrival), self.terminal_cost
        )
        return digest(
            dynamics_fingerprint(self), sympy.srepr(ends.xreplace({TIME: sympy.Symbol(" t")}))
        )


def with_ends(
    model: Model,
    departure: Sequence[sympy.Expr],
    arrival: Sequence[sympy.Expr],
    terminal_cost: sympy.Expr,
) -> Model:
    """A model with these ends; the model itself if they say nothing."""
    if not (departure or arrival) and terminal_cost == 0:
        return model
    own = _dynamics(model)
    return ModelWithEnds(**own, departure=departure, arrival=arrival, terminal_cost=terminal_cost)


@cache
def without_ends(model: Model) -> Model:
    """The dynamics alone."""
    return Model(**_dynamics(model)) if isinstance(model, ModelWithEnds) else model


def _dynamics(model: Model) -> dict[str, Any]:
    return {each.name: getattr(model, each.name) for each in fields(Model)}
