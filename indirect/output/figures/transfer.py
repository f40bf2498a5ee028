"""A transfer's states, control and switching function against time, in its model's units."""

import math

import numpy as np
from matplotlib.figure import Figure

from indirect.output.ephemeris.table import transfer_arcs
from indirect.output.figures import canvas
from indirect.transfers.result import TransferResult


@canvas.default_style()
def transfer_figure(result: TransferResult) -> Figure:
    """A panel for each state and the mass, with the burns shaded; then the control."""
    arcs = transfer_arcs(result)
    columns = {
        name: np.concatenate([x.columns()[name] for x in arcs]) for name in arcs[0].columns()
    }
    times, names = columns["time"], list(columns)[1 : list(columns).index("mass") + 1]
    rows = math.ceil((len(names) + 2) / 2)
    figure = canvas.new_figure(10, 1.7 * rows + 0.8)
    panels = list(np.ravel(figure.subplots(rows, 2, sharex=True)))
    for axes, name in zip(panels, names, strict=False):
        axes.plot(times, columns[name], color=canvas.BLUE)
        axes.set(ylabel=canvas.literal(name))
    control, switching = panels[len(names) : len(names) + 2]
    for number, name in enumerate(x for x in columns if x.startswith("direction_")):
        colour = canvas.PALETTE[number + 2]
        control.plot(
            times,
            columns["throttle"] * columns[name],
            color=colour,
            label=f"thrust axis {number + 1}",
        )
    control.set(ylabel="Thrust, as a share")
    switching.plot(times, columns["switching"], color=canvas.BLUE)
    canvas.mark_zero_switching(switching)
    for axes in panels:
        shading = {"color": canvas.VERMILION, "alpha": 0.12, "linewidth": 0, "label": "thrust"}
        axes.fill_between(
            times, 0, 1, columns["throttle"] > 0, transform=axes.get_xaxis_transform(), **shading
        )
    for axes in panels[len(names) + 2 :]:
        axes.remove()
    for axes in panels[len(names) : len(names) + 2]:
        axes.set(xlabel="Time (model units)")
        axes.tick_params(labelbottom=True)
    canvas.legend_below(figure)
    return figure
