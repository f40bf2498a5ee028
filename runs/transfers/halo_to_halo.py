"""From a halo orbit about the Earth-Moon L2 point to one about L1, in 20 days.

The craft has 0.5 N, 1,000 kg and 2,000 s. The ends are after Aziz and others (2019).
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import costates
import indirect

MOON_X = 0.98785
transfer = indirect.Transfer(
    costates.three_body(),
    departure=[1.1607973, 0, -0.1226970, 0, -0.2076833, 0],
    arrival=[0.8487102, 0, 0.1738900, 0, 0.2635009, 0],
    duration=4.60568,
    parameters={"thrust": 0.1831, "exhaust_speed": 19.15},
)

if __name__ == "__main__":
    result = indirect.solve_transfer(transfer)
    print(f"{result.status}: {1000 * result.cost:.2f} kg", result.evidence)
    path = result.sample(np.linspace(0, result.duration, 2001))
    figure, x = Figure(figsize=(9, 5), layout="constrained"), path.states[:, 0]
    for axes, name, across in zip(figure.subplots(1, 2), "yz", path.states.T[1:3], strict=True):
        axes.plot(x, across, color="0.6", label="coast")
        axes.plot(x, np.where(path.throttle > 0, across, np.nan), color="C3", label="thrust")
        axes.plot(x[0], across[0], "C0^", label="departure")
        axes.plot(x[-1], across[-1], "C2s", label="arrival")
        axes.plot(MOON_X, 0, "k.", label="Moon")
        axes.set(aspect="equal", xlabel="x (lunar distances)", ylabel=name)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    (folder := Path(sys.argv[1] if sys.argv[1:] else "out")).mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "halo_to_halo.png")
