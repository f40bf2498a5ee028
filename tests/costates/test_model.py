import pytest
import sympy

from costates import Model, ModelError

x, v, m, force, t = sympy.symbols("x v m force t")
GOOD = {
    "states": [x, v],
    "mass": m,
    "drift": [v, -x],
    "thrust_matrix": [[0], [force / m]],
    "mass_flow": force,
    "parameters": {force: 0.1},
}


def test_the_cost_is_propellant_by_default():
    assert Model(**GOOD).running_cost == force


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"drift": [v, -x * sympy.cos(t)]}, "undeclared symbol t"),
        ({"drift": [v, -sympy.sign(v) * v]}, "not a smooth"),
        ({"drift": [v, "__import__('os')"]}, "scalar sympy expressions"),
        ({"drift": [v]}, "1 drift entries"),
        ({"thrust_matrix": [[0], [0]]}, "thrust_matrix is zero"),
        ({"thrust_matrix": [[0] * 4, [force] * 4]}, "4 columns"),
        ({"thrust_matrix": [0, force]}, "not a matrix"),
        ({"running_cost": -1}, "nothing to minimise"),
        ({"states": [x, m]}, "declared twice"),
        ({"states": sympy.symbols("q:8")}, "8 states"),
        ({"angles": [t]}, "not states"),
    ],
)
def test_a_model_outside_the_structure_is_refused_with_the_reason(change, reason):
    with pytest.raises(ModelError, match=reason):
        Model(**GOOD | change)
