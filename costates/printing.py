"""A model's necessary conditions, written out for a reader."""

from dataclasses import fields
from typing import Any

import sympy

from costates.pontryagin import COST_WEIGHT, Dynamics, NecessaryConditions


def format_conditions(model: Dynamics, *, latex: bool) -> str:
    """The Hamiltonian, the control law and the costate equations, one a line."""
    taken = {str(symbol) for symbol in (*model.states, model.mass, *model.parameters)}

    def new(name: str) -> sympy.Dummy:
        return new(name + "bar") if name in taken else sympy.Dummy(name)

    linear: dict[str, Any] = {each.name: getattr(model, each.name) for each in fields(Dynamics)} | {
        "quadratic": False
    }
    conditions, throttle, is_quadratic = (
        NecessaryConditions(Dynamics(**linear)),
        new("u"),
        model.quadratic,
    )
    direction = [new(f"d_{axis + 1}") for axis in range(len(conditions.primer))]
    steering = sum(d * p for d, p in zip(direction, conditions.primer, strict=True))
    hamiltonian = conditions.coast_hamiltonian + throttle * (
        model.running_cost * (throttle if is_quadratic else 1)
        + sympy.expand_mul(conditions.cost_rate * steering, deep=False)
        - conditions.mass_costate * model.mass_flow
    )
    primer = [new(f"p_{axis + 1}") for axis in range(len(direction))]
    length = -primer[0] if model.one_way else sympy.sqrt(sum(p**2 for p in primer))
    spent = conditions.mass_costate * model.mass_flow / conditions.cost_rate

    def show(expression: sympy.Expr) -> str:
        # Dummies keep these names apart from the user's, and would print with an underscore.
        named = {each: sympy.Symbol(each.name) for each in expression.atoms(sympy.Dummy)}
        expression = expression.subs(COST_WEIGHT, 1).xreplace(named)
        return str(sympy.latex(expression) if latex else sympy.sstr(expression))

    lines = [("H", show(hamiltonian))]
    lines += [(show(p), show(value)) for p, value in zip(primer, conditions.primer, strict=True)]
    lines += [(show(d), show(-p / length)) for d, p in zip(direction, primer, strict=True)]
    lines.append(("S", show(int(model.running_cost != 0) - spent - length)))
    law = r"1 \text{ if } S < 0, \text{ else } 0" if latex else "1 if S < 0, else 0"
    if is_quadratic:
        law = show(sympy.Min(1, sympy.Max(0, (1 - sympy.Symbol("S")) / 2)))
    lines.append((show(throttle), law))
    real = {state: sympy.Symbol(state.name, real=True) for state in (*model.states, model.mass)}
    costates = [*conditions.costates, conditions.mass_costate]
    for state, costate in zip([*model.states, model.mass], costates, strict=True):
        rate = rf"\dot{{{show(costate)}}}" if latex else f"d({show(costate)})/dt"
        lines.append((rate, show(-hamiltonian.xreplace(real).diff(real[state]))))
    if latex:
        body = " \\\\\n".join(f"{left} &= {right}" for left, right in lines)
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
    return "\n".join(f"{left} = {right}" for left, right in lines)
