"""Turn `Min`, `Max`, `Abs` and `Piecewise` into smooth expressions and the boundaries between them.

Each boundary is the zero of a function g of the states, and has a selector that is 1 where g > 0
and 0 elsewhere. A solver can hold the selector on one side, to integrate up to a boundary exactly,
or blur it by the smoothing.
"""

from functools import reduce

import sympy
from sympy.core.relational import Relational

from costates.layout import MAX_BOUNDARIES

SIDES = tuple(sympy.Dummy(f"side_{number}") for number in range(MAX_BOUNDARIES))
"""For each boundary: 1 or -1 to hold its selector on that side, and 0 to follow the states."""
PIECEWISE = (sympy.Min, sympy.Max, sympy.Abs, sympy.Piecewise)

_BLUR = sympy.Rational(1, 4)  # the width of a boundary, for each unit of smoothing
_NEVER_ZERO = sympy.Float(1e-60)


def step(value: sympy.Expr, width: sympy.Expr = sympy.S.Zero) -> sympy.Expr:
    """One where `value` is positive and zero where it is negative, rounded over a width."""
    return sympy.Mul(
        sympy.S.Half, 1 + value / sympy.sqrt(value**2 + width**2 + _NEVER_ZERO), evaluate=False
    )


class Regions:
    """Collects the boundaries of the expressions that it is given."""

    def __init__(self) -> None:
        self.boundaries: dict[sympy.Expr, sympy.Symbol] = {}
        self._bulges: dict[sympy.Symbol, sympy.Symbol] = {}  # by selector

    def split(self, expression: sympy.Expr) -> sympy.Expr:
        """The expression with a symbol for each selector, so that common factors still cancel."""
        return expression.replace(lambda term: isinstance(term, PIECEWISE), self._selected)

    def selectors(self, smoothing: sympy.Expr) -> dict[sympy.Symbol, sympy.Expr]:
        """What each of those symbols stands for."""
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for (boundary, symbol), side in zip(self.boundaries.items(), SIDES, strict=False):
            value, width = (1 - side**2) * boundary.xreplace(known) + side, _BLUR * smoothing
            known[symbol] = step(value, width)
            if symbol in self._bulges:
                known[self._bulges[symbol]] = (
                    width**2 / sympy.sqrt(value**2 + width**2 + _NEVER_ZERO) / 2
                )
        return known

    def _where_positive(self, value: sympy.Expr) -> sympy.Expr:
        if -value in self.boundaries:
            return 1 - self.boundaries[-value]
        return self.boundaries.setdefault(value, sympy.Dummy("inside"))

    def _where(self, condition: sympy.Basic) -> sympy.Expr:
        if isinstance(condition, sympy.Ge | sympy.Le):  # these hold on the boundary too
            return 1 - self._where_positive(condition.lts - condition.gts)
        if isinstance(condition, Relational):
            return self._where_positive(condition.gts - condition.lts)
        if isinstance(condition, sympy.And):
            return sympy.Mul(*map(self._where, condition.args))
        if isinstance(condition, sympy.Or):
            return 1 - sympy.Mul(*(1 - self._where(each) for each in condition.args))
        return sympy.Integer(bool(condition))

    def _selected(self, term: sympy.Expr) -> sympy.Expr:
        def either(share: sympy.Expr, first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
            return share * first + (1 - share) * second

        if isinstance(term, sympy.Abs):
            return (2 * self._where_positive(term.args[0]) - 1) * term.args[0]
        if isinstance(term, sympy.Piecewise):
            *cases, (otherwise, _) = term.args
            return reduce(
                lambda rest, case: either(self._where(case[1]), case[0], rest),
                cases[::-1],
                otherwise,
            )
        sign = 1 if isinstance(term, sympy.Max) else -1

        def extreme(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
            # The bulge keeps a blurred maximum above both, so that a clipped thrust stays positive.
            share = self._where_positive(sign * (first - second))
            bulge = self._bulges.setdefault(next(iter(share.free_symbols)), sympy.Dummy("bulge"))
            return either(share, first, second) + sign * bulge

        return reduce(extreme, term.args)
