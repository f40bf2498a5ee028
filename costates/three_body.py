"""The circular restricted three-body problem."""

import sympy

from costates.model import Model
from costates.once import once

_EARTH_MOON = 0.01215058560962404  # the Moon's share of the two bodies' mass


@once
def three_body() -> Model:
    """Position and velocity in the frame that turns with two primaries, about their barycentre.

    The units are the primaries' distance, and the time in which they turn one radian. The lesser
    is at x = 1 - mu. The parameters are `mu`, which is its share of their mass and by default the
    Moon's, `thrust` and `exhaust_speed`.
    """
    states = x, y, z, v_x, v_y, v_z = sympy.symbols("x y z v_x v_y v_z")
    mass, mu, thrust, exhaust_speed = sympy.symbols("m mu thrust exhaust_speed")
    pull = sympy.Matrix([x + 2 * v_y, y - 2 * v_x, 0])
    for share, offset in ((1 - mu, x + mu), (mu, x - 1 + mu)):
        pull -= share * sympy.Matrix([offset, y, z]) / sympy.sqrt(offset**2 + y**2 + z**2) ** 3
    return Model(
        states=states,
        mass=mass,
        drift=[v_x, v_y, v_z, *pull],
        thrust_matrix=sympy.Matrix.vstack(sympy.zeros(3), sympy.eye(3) * thrust / mass),
        mass_flow=thrust / exhaust_speed,
        parameters={mu: _EARTH_MOON, thrust: 0.1, exhaust_speed: 10.0},
    )
