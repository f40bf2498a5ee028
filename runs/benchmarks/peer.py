"""pykep's indirect solver at the fastest setting that we found, as a subprocess.

Reads legs as JSON on standard input, and prints the seconds and propellant (kg, or null) of each.
"""

import json
import os
import sys
import time
import types

import numpy as np
from scipy.optimize import root

# pykep 3.0.1's wheel lacks this module's data files.
sys.modules["pykep.trajopt.gym"] = types.ModuleType("gym")

import pykep  # noqa: E402

STARTS = 10


def solve(leg: dict, schedule: list[float], rng: np.random.Generator) -> tuple[float, float | None]:
    """Seconds and propellant for one leg. Building the integrators is not timed."""
    first, last = (1000 * np.reshape(leg[end], (2, 3)) for end in ("departure", "arrival"))
    problem = pykep.trajopt.pontryagin_cartesian_mass(
        first,
        last,
        leg["tof_days"],
        lambda0=None,
        T_max=leg["thrust_n"],
        Isp=leg["isp_s"],
        m0=leg["mass_kg"],
        MASS=leg["mass_kg"],
        with_gradient=True,
        taylor_tolerance=1e-10,
        taylor_tolerance_var=1e-4,
    )
    began = time.perf_counter()
    for _ in range(STARTS):
        costates = rng.uniform(*problem.get_bounds())
        for problem.eps in schedule:
            found = root(
                lambda x: problem.fitness(x)[1:],
                costates,
                jac=lambda x: np.reshape(problem.gradient(x), (8, 8)),
                method="hybr",
                tol=1e-10,
                options={"factor": 1.0, "diag": [1.0] * 8, "maxfev": 200},
            )
            costates = found.x
            if not (np.abs(found.fun).max() < 1e-7 and costates[-1] > 0):
                break
        else:
            problem.fitness(costates)
            return time.perf_counter() - began, leg["mass_kg"] * (1 - problem.ta.state[6])
    return time.perf_counter() - began, None


if __name__ == "__main__":
    request, generator = json.load(sys.stdin), np.random.default_rng(0)
    answers = [solve(leg, request["schedule"], generator) for leg in request["legs"]]
    print("\n" + json.dumps(answers), flush=True)
    os._exit(0)  # pykep can abort while the interpreter shuts down
