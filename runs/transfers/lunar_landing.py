"""A vertical landing on the Moon for the least propellant, in metres, seconds and kilograms.

The engine pushes only up, and the time is free. The craft falls, and then burns (Meditch, 1964).
"""

import math
import sys
from pathlib import Path

import numpy as np
import sympy
from matplotlib.figure import Figure

import costates
import indirect

height, speed, mass, thrust = sympy.symbols("h v m thrust")
GRAVITY, EXHAUST_SPEED = 1.62, 3050.0

model = costates.Model(
    states=[height, speed],
    mass=mass,
    drift=[speed, -GRAVITY],
    thrust_matrix=[[0], [thrust / mass]],
    mass_flow=thrust / EXHAUST_SPEED,
    one_way=True,
    parameters={thrust: 4000.0},
)
transfer = indirect.Transfer(model, [2000, -30], [0, 0], duration=(0, math.inf), mass=1000)

if __name__ == "__main__":
    result = indirect.solve_transfer(transfer)
    print(f"{result.status}: {result.cost:.3f} kg in {result.duration:.2f} s", result.evidence)
    path = result.sample(np.linspace(0, result.duration, 401))
    figure = Figure(figsize=(6, 6), layout="constrained")
    curves = {
        "height (m)": path.states[:, 0],
        "speed (m/s)": path.states[:, 1],
        "throttle": path.throttle,
    }
    for axes, (label, values) in zip(figure.subplots(3, sharex=True), curves.items(), strict=True):
        axes.plot(path.times, values)
        axes.set_ylabel(label)
    axes.set_xlabel("time (s)")
    (folder := Path(sys.argv[1] if sys.argv[1:] else "out")).mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "lunar_landing.png")
