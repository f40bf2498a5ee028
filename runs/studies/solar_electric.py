"""A solar-electric craft spirals from Earth's orbit to Mars's. Its thrust falls with distance.

Units are the astronomical unit, the initial mass, and the time in which Earth moves one radian.
"""

import sys

import sympy

import costates
import indirect

r, angle, radial, transverse, m = sympy.symbols("r theta v_r v_t m")
thrust, exhaust_speed, falloff = sympy.symbols("thrust exhaust_speed falloff")
force = thrust / r**falloff

model = costates.Model(
    states=[r, angle, radial, transverse],
    mass=m,
    drift=[radial, transverse / r, transverse**2 / r - 1 / r**2, -radial * transverse / r],
    thrust_matrix=sympy.Matrix([[0, 0], [0, 0], [force / m, 0], [0, force / m]]),
    mass_flow=force / exhaust_speed,
    parameters={thrust: 0.055, exhaust_speed: 1.0, falloff: 0.0},
    angles=[angle],
)

transfer = indirect.Transfer(model, [1, 0, 0, 1], [1.524, 4.9, 0, 1.524**-0.5], duration=7.0)

if __name__ == "__main__":
    print(model.equations())
    print(indirect.solve_transfer(transfer))
    study = indirect.sweep(transfer, indirect.Axis("falloff", stop=2.0))
    for point in study.events:
        print(f"falloff {point.values[0]:.4f}: {point.event}")
    print(f"Propellant rises from {study.points[0].cost:.4f} to {study.points[-1].cost:.4f}")
    indirect.save_study(study, sys.argv[1] if sys.argv[1:] else "out/solar_electric")
