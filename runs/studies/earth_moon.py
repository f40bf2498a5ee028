"""From a high Earth orbit to the L1 point, in the Earth-Moon restricted three-body problem.

The frame turns with the Moon. Units are its distance, the initial mass, and the time in which it
moves one radian (4.34 days).
"""

import sys

import sympy

import costates
import indirect

MOON_SHARE = 0.01215058  # of the two bodies' mass
L1_X = 0.83691513

x, y, z, vx, vy, vz, m = sympy.symbols("x y z v_x v_y v_z m")
thrust, exhaust_speed, mu = sympy.symbols("thrust exhaust_speed mu")
to_earth = sympy.sqrt((x + mu) ** 2 + y**2 + z**2)
to_moon = sympy.sqrt((x - 1 + mu) ** 2 + y**2 + z**2)
potential = (x**2 + y**2) / 2 + (1 - mu) / to_earth + mu / to_moon
pull = [potential.diff(axis) for axis in (x, y, z)]

model = costates.Model(
    states=[x, y, z, vx, vy, vz],
    mass=m,
    drift=[vx, vy, vz, pull[0] + 2 * vy, pull[1] - 2 * vx, pull[2]],
    thrust_matrix=sympy.Matrix.vstack(sympy.zeros(3), sympy.eye(3) * thrust / m),
    mass_flow=thrust / exhaust_speed,
    parameters={thrust: 0.4, exhaust_speed: 29.0, mu: MOON_SHARE},  # 1.1 mm/s^2 and 3000 s
)

radius = 0.55  # of a circular orbit about Earth, tilted by a few degrees
speed = ((1 - MOON_SHARE) / radius) ** 0.5 - radius
departure = [-MOON_SHARE - radius, 0, 0, 0, -speed, 0.1]
transfer = indirect.Transfer(model, departure, [L1_X, 0, 0, 0, 0, 0], duration=3.6)

if __name__ == "__main__":
    result = indirect.solve_transfer(transfer)
    print(result, result.evidence)
    study = indirect.sweep(transfer, indirect.Axis("thrust", stop=0.02))
    for point in study.events:
        print(f"thrust {point.values[0]:.4f}: {point.event}")
    indirect.save_study(study, sys.argv[1] if sys.argv[1:] else "out/earth_moon")
