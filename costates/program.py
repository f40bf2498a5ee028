"""Straight-line programs, differentiated one elementary step at a time.

Differentiating a Hamiltonian twice as one expression makes it swell. Here sympy differentiates each
step and the chain rule joins the steps, so a gradient or a Jacobian product costs a small multiple
of the expression itself.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence

import sympy

Combination = dict[sympy.Symbol, sympy.Expr]


class Program:
    """Assignments in order, each of one operation, and no two alike."""

    def __init__(self) -> None:
        self.steps: dict[sympy.Symbol, sympy.Expr] = {}
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._fresh = sympy.numbered_symbols("s")

    def add(self, expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
        """Append the steps that compute `expressions`, and return what stands for each."""
        shared, reduced = sympy.cse(list(expressions), sympy.numbered_symbols(cls=sympy.Dummy))
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for symbol, expression in shared:
            known[symbol] = self._value(expression.xreplace(known))
        return [self._value(expression.xreplace(known)) for expression in reduced]

    def copy(self, value: sympy.Expr) -> sympy.Symbol:
        """A new name for `value`, which `gradient` can treat as an input."""
        name = next(self._fresh)
        self.steps[name] = value
        return name

    def gradient(self, result: sympy.Expr, inputs: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
        """Append the derivatives of `result` with respect to `inputs`, by a backward sweep."""
        terms: dict[sympy.Symbol, list[sympy.Expr]] = defaultdict(list)
        scale, name = result.as_coeff_Mul()
        terms[name].append(scale)
        varying = self._downstream(inputs)
        for name in reversed(self.needed_for([result])):
            weight = self._value(sympy.Add(*terms[name]))
            for operand, slope in self._slopes(name, varying).items():
                terms[operand].append(self._value(weight * slope))
        return [self._value(sympy.Add(*terms[symbol])) for symbol in inputs]

    def tangents(
        self, results: Sequence[sympy.Expr], seeds: dict[sympy.Symbol, sympy.Symbol]
    ) -> tuple[dict[sympy.Symbol, Combination], list[Combination]]:
        """Carry the tangents named in `seeds` forward to `results`.

        Returns the named intermediate tangents in order, and the tangent of each result. Each is a
        linear combination of earlier tangents, with coefficients that this program computes.
        """
        named: dict[sympy.Symbol, Combination] = {}
        tangent = {symbol: {seed: sympy.S.One} for symbol, seed in seeds.items()}

        def combine(slopes: Combination) -> Combination:
            total: Combination = defaultdict(int)
            for operand, slope in slopes.items():
                for earlier, factor in tangent.get(operand, {}).items():
                    total[earlier] += slope * factor
            return {key: self._value(factor) for key, factor in total.items() if factor != 0}

        for name in self.needed_for(results):
            combination = combine(self._slopes(name, set(tangent)))
            # A mere multiple of another tangent is cheaper folded into the next coefficient.
            if len(combination) > 1:
                symbol = sympy.Symbol(f"d_{name}")
                named[symbol], combination = combination, {symbol: sympy.S.One}
            if combination:
                tangent[name] = combination
        scaled = (result.as_coeff_Mul() for result in results)
        return named, [combine({name: scale}) for scale, name in scaled]

    def needed_for(self, results: Iterable[sympy.Expr]) -> list[sympy.Symbol]:
        """The steps that `results` depend on, in order."""
        needed = set().union(*(result.free_symbols for result in results))
        for name, step in reversed(self.steps.items()):
            if name in needed:
                needed |= step.free_symbols
        return [name for name in self.steps if name in needed]

    def _downstream(self, inputs: Iterable[sympy.Symbol]) -> set[sympy.Symbol]:
        reached = set(inputs)
        for name, step in self.steps.items():
            if step.free_symbols & reached:
                reached.add(name)
        return reached

    def _slopes(self, name: sympy.Symbol, varying: set[sympy.Symbol]) -> Combination:
        step = self.steps[name]
        operands = sorted(step.free_symbols & varying, key=str)
        return {operand: self._value(step.diff(operand)) for operand in operands}

    def _value(self, expression: sympy.Expr) -> sympy.Expr:
        """Reduce an expression to a number, or a number times one name."""
        if expression.is_number or expression.is_Symbol:
            return expression
        if expression.is_Mul:
            scale, product = sympy.Mul(*map(self._value, expression.args)).as_coeff_Mul()
            factors = map(self._name, sympy.Mul.make_args(product))
            return scale * functools.reduce(lambda left, right: self._name(left * right), factors)
        if expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= 2:
            return self._power(self._name(self._value(expression.base)), expression.exp)
        return self._name(expression.func(*map(self._value, expression.args)))

    def _power(self, base: sympy.Expr, exponent: sympy.Rational) -> sympy.Expr:
        # All powers of one base share one root and one division.
        if exponent.q == 2:
            base = self._name(sympy.sqrt(base))
        if exponent < 0:
            base = self._name(1 / base)
        return self._name(base ** abs(exponent.p))

    def _name(self, step: sympy.Expr) -> sympy.Expr:
        if step.is_number or step.is_Symbol:
            return step
        if step not in self._names:
            self._names[step] = name = next(self._fresh)
            self.steps[name] = step
        return self._names[step]
