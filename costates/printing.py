"""A model's necessary conditions, written out for a reader."""

import sympy

from costates.pontryagin import COST_WEIGHT, Dynamics, NecessaryConditions


def format_conditions(model: Dynamics, *, latex: bool) -> str:
    """The Hamiltonian, the control law and the costate equations, one a line."""
    taken = {str(symbol) for symbol in (*model.states, model.mass, *model.parameters)}

    def new(name: str) -> sympy.Dummy:
        return new(name + "bar") if name in taken else sympy.Dummy(name)

    conditions, throttle = NecessaryConditions(model), new("u")
    direction = [new(f"d_{axis + 1}") for axis in range(len(conditions.primer))]
    steering = sum(d * p for d, p in zip(direction, conditions.primer, strict=True))
    hamiltonian = conditions.coast_hamiltonian + throttle * (
        model.running_cost
        + sympy.expand_mul(model.running_cost * steering, deep=False)
        - conditions.mass_costate * model.mass_flow
    )
    primer = [new(f"p_{axis + 1}") for axis in range(len(direction))]
    length = sympy.sqrt(sum(p**2 for p in primer))
    spent = conditions.mass_costate * model.mass_flow / model.running_cost

    def show(expression: sympy.Expr) -> str:
        # Dummies keep these names apart from the user's, and would print with an underscore.
        named = {each: sympy.Symbol(each.name) for each in expression.atoms(sympy.Dummy)}
        expression = expression.subs(COST_WEIGHT, 1).xreplace(named)
        return str(sympy.latex(expression) if latex else sympy.sstr(expression))

    lines = [("H", show(hamiltonian))]
    lines += [(show(p), show(value)) for p, value in zip(primer, conditions.primer, strict=True)]
    lines += [(show(d), show(-p / length)) for d, p in zip(direction, primer, strict=True)]
    lines.append(("S", show(1 - spent - length)))
    law = r"1 \text{ if } S < 0, \text{ else } 0" if latex else "1 if S < 0, else 0"
    lines.append((show(throttle), law))
    costates = [*conditions.costates, conditions.mass_costate]
    for state, costate in zip([*model.states, model.mass], costates, strict=True):
        rate = rf"\dot{{{show(costate)}}}" if latex else f"d({show(costate)})/dt"
        lines.append((rate, show(-hamiltonian.diff(state))))
    if latex:
        body = " \\\\\n".join(f"{left} &= {right}" for left, right in lines)
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
    return "\n".join(f"{left} = {right}" for left, right in lines)
