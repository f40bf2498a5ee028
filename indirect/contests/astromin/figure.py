"""An ASTROMIN voyage in the ecliptic plane."""

from itertools import cycle, pairwise

import numpy as np

from indirect.astro.constants import AU_KM
from indirect.contests.astromin.constants import EARTH
from indirect.contests.astromin.impulsive_leg import coast_place
from indirect.contests.astromin.voyage import Voyage
from indirect.output.figures import canvas
from indirect.output.figures.canvas import Figure

_MARKERS = {"departure": "^", "mid-course impulse": "D", "arrival": "v"}


@canvas.default_style()
def voyage_figure(voyage: Voyage) -> Figure:
    """Legs, stays and impulses."""
    figure = canvas.new_figure(7, 7.5)
    axes = figure.subplots()
    canvas.ecliptic_axes(axes)
    canvas.draw_orbit(axes, EARTH, EARTH.epoch_mjd, "Earth's orbit")
    stays = zip(
        voyage.bodies[1:],
        voyage.epochs_mjd[:-1, 1],
        voyage.epochs_mjd[1:, 0],
        cycle(canvas.PALETTE[2:]),
        strict=False,
    )
    for body, start, end, colour in stays:
        path = body.state(np.linspace(start, end, 20 + int(end - start)))[:, :2] / AU_KM
        axes.plot(
            *path.T, color=colour, linewidth=2.5, label=canvas.literal(f"stay at {body.name}")
        )
    for leg in voyage.legs:
        for ((start, place), (end, _)), (leaving, _) in zip(
            pairwise(leg.waypoints), leg.arcs, strict=True
        ):
            path = np.array(
                [coast_place(place, leaving, time)[:2] for time in np.linspace(0, end - start, 200)]
            )
            axes.plot(*path.T, color=canvas.BLUE, linewidth=1.2, label="transfer")
        names = [*_MARKERS] if leg.midcourse is not None else ["departure", "arrival"]
        for name, (_, place) in zip(names, leg.waypoints, strict=True):
            axes.plot(*place[:2], _MARKERS[name], color=canvas.VERMILION, markersize=6, label=name)
    axes.plot(*voyage.legs[0].departure[:2], "k*", markersize=13, label="launch")
    axes.set_title(
        canvas.literal(" → ".join(body.name for body in voyage.bodies)), fontsize=10, wrap=True
    )
    canvas.legend_below(figure, columns=3)
    return figure
