"""An ASTROMIN trajectory in the ecliptic plane."""

from itertools import cycle, pairwise

import numpy as np

from indirect.astro.constants import AU_KM
from indirect.contests.astromin.constants import EARTH
from indirect.contests.astromin.impulsive_leg import coast_place
from indirect.contests.astromin.trajectory import Trajectory
from indirect.output.figures import canvas
from indirect.output.figures.canvas import Figure

_DEPARTURE, _MIDCOURSE, _ARRIVAL = ("^", "departure"), ("D", "mid-course impulse"), ("v", "arrival")


@canvas.default_style()
def trajectory_figure(trajectory: Trajectory) -> Figure:
    """Legs, stays and impulses."""
    figure = canvas.new_figure(7, 7.5)
    axes = figure.subplots()
    canvas.ecliptic_axes(axes)
    canvas.draw_orbit(axes, EARTH, EARTH.epoch_mjd, "Earth's orbit")
    stays_mjd = trajectory.epochs_mjd.ravel()[1:-1].reshape(-1, 2)
    stays = zip(trajectory.bodies[1:], stays_mjd, cycle(canvas.PALETTE[2:]))
    for body, (start, end), colour in stays:
        path = body.state(np.linspace(start, end, 20 + int(end - start)))[:, :2] / AU_KM
        label = canvas.literal(f"stay at {body.name}")
        axes.plot(*path.T, color=colour, linewidth=2.5, label=label)
    for leg in trajectory.legs:
        for index, ((start, place), (end, _)) in enumerate(pairwise(leg.waypoints)):
            times = np.linspace(0, end - start, 200)
            path = np.array([coast_place(place, leg.arcs[index][0], time)[:2] for time in times])
            axes.plot(*path.T, color=canvas.BLUE, linewidth=1.2, label="transfer")
        styles = [_DEPARTURE, *[_MIDCOURSE] * (len(leg.waypoints) - 2), _ARRIVAL]
        for (marker, label), (_, place) in zip(styles, leg.waypoints, strict=True):
            axes.plot(*place[:2], marker, color=canvas.VERMILION, markersize=6, label=label)
    axes.plot(*trajectory.legs[0].departure[:2], "k*", markersize=13, label="launch")
    title = " → ".join(body.name for body in trajectory.bodies)
    axes.set_title(canvas.literal(title), fontsize=10, wrap=True)
    canvas.legend_below(figure, columns=3)
    return figure
