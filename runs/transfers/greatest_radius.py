"""The greatest circular orbit that a craft can reach in a given time (Bryson and Ho, 1975).

Units are the first orbit's radius and speed, and the initial mass.
"""

import sys
from pathlib import Path

import numpy as np
import sympy
from matplotlib.figure import Figure

import costates
import indirect

radius, angle, climb, speed, mass = sympy.symbols("r theta u v m")
THRUST, MASS_FLOW = 0.1405, 0.0749

model = costates.Model(
    states=[radius, angle, climb, speed],
    mass=mass,
    drift=[climb, speed / radius, speed**2 / radius - 1 / radius**2, -climb * speed / radius],
    thrust_matrix=[[0, 0], [0, 0], [THRUST / mass, 0], [0, THRUST / mass]],
    mass_flow=MASS_FLOW,
    running_cost=0,
    angles=[angle],
)
transfer = indirect.Transfer(
    model,
    departure=[1, 0, 0, 1],
    arrival=[None, None, 0, None],
    duration=3.32,
    arrival_conditions=[sympy.Eq(speed**2 * radius, 1)],
    terminal_cost=-radius,
)

if __name__ == "__main__":
    result = indirect.solve_transfer(transfer)
    print(f"{result.status}: the radius is {-result.cost:.7f}", result.evidence)
    path = result.sample(np.linspace(0, result.duration, 201))
    turn = np.exp(1j * path.states[:, 1])
    place, push = path.states[:, 0] * turn, (path.direction @ [1, 1j]) * turn
    axes = (figure := Figure(figsize=(6, 6), layout="constrained")).subplots()
    for circle in np.outer([1, -result.cost], np.exp(1j * np.linspace(0, 2 * np.pi, 200))):
        axes.plot(circle.real, circle.imag, ":", color="0.5")
    axes.plot(place.real, place.imag)
    axes.quiver(place.real[::10], place.imag[::10], push.real[::10], push.imag[::10], width=0.004)
    axes.set(aspect="equal", xlabel="x", ylabel="y", title="The path, and the direction of thrust")
    (folder := Path(sys.argv[1] if sys.argv[1:] else "out")).mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "greatest_radius.png")
