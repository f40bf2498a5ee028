"""A leg about a planet: its path, its elements, and its burns and eclipses turn by turn."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from indirect.arrays import Floats
from indirect.legs.result import LegResult
from indirect.legs.samples import ElementSamples
from indirect.output.figures import canvas
from indirect.output.journey import Arc, Journey

_STYLES = {"thrust": canvas.VERMILION, "coast": "0.75", "shadow": "#14213D"}
_VIEWS = ((0, 1), (0, 2))
_MEGAMETRE_KM, _TURN_DEG, _THIN_AT_TURNS = 1e3, 360.0, 25
_ROUND, _FLAT_DEG = 2e-3, 0.05  # below these an angle means too little to draw


def _kinds(journey: Journey) -> dict[str, list[Arc]]:
    """Its arcs, by the names of `_STYLES`."""
    edges, found = np.ravel(journey.trajectories[0].eclipses_days), dict[str, list[Arc]]()
    for arc in journey.arcs:
        is_dark = np.searchsorted(edges, arc.rows.days.mean()) % 2
        kind = "shadow" if is_dark else "thrust" if arc.rows.thrust_n.any() else "coast"
        found.setdefault(kind, []).append(arc)
    return {kind: found[kind] for kind in _STYLES if kind in found}


def _width(journey: Journey, widest: float) -> float:
    return float(
        widest * np.clip(_THIN_AT_TURNS / (1 + journey.trajectories[0].revolutions), 0.15, 1)
    )


def _add_lines(axes: Axes, lines: list[Floats], kind: str, width: float) -> None:
    axes.add_collection(LineCollection(lines, colors=_STYLES[kind], linewidths=width))
    axes.plot([], [], color=_STYLES[kind], label=kind)
    axes.autoscale_view()


@canvas.default_style()
def spiral_figure(journey: Journey) -> Figure:
    """From above the planet's pole, and from the side."""
    figure, centre = canvas.new_figure(7.5, 9.5), journey.centre
    top, side = figure.subplots(2, height_ratios=(2, 1))
    for axes, view in zip((top, side), _VIEWS, strict=True):
        radius = centre.radius_km / _MEGAMETRE_KM
        axes.add_patch(Circle((0, 0), radius, color=canvas.SKY, label=centre.name, zorder=0))
        for kind, arcs in _kinds(journey).items():
            lines = [arc.rows.position_km[:, view] / _MEGAMETRE_KM for arc in arcs]
            _add_lines(axes, lines, kind, _width(journey, 1.5))
        for stop, marker in zip(journey.waypoints, "*o", strict=True):
            style = {"color": canvas.GREEN, "markeredgecolor": "white", "markersize": 11}
            axes.plot(*stop.state[[*view]] / _MEGAMETRE_KM, marker, label=stop.name, **style)
        axes.set(xlabel="x (1000 km)", ylabel=f"{'xyz'[view[1]]} (1000 km)")
        axes.set_aspect("equal", adjustable="datalim")
    top.set(title=canvas.literal(journey.name))
    canvas.legend_below(figure, 6)
    return figure


@canvas.default_style()
def burns_figure(journey: Journey) -> Figure:
    """Where in each turn the engine is on and the craft in shadow; then steering and mass."""
    figure, trajectory = canvas.new_figure(10, 8), journey.trajectories[0]
    turns, steering, mass = figure.subplots(3, sharex=True, height_ratios=(3, 2, 1))
    for kind, arcs in _kinds(journey).items():
        lines = [line for arc in arcs for line in _wrapped(arc.rows.days, _longitudes_deg(arc))]
        _add_lines(turns, lines, kind, _width(journey, 6.0))
    burns, width = _kinds(journey).get("thrust", []), _width(journey, 3.5)
    angles = (
        ("outward from along-track", canvas.BLUE),
        ("up from the orbit's plane", canvas.GREEN),
    )
    for column, (label, colour) in enumerate(angles):
        lines = [
            x for arc in burns for x in _wrapped(arc.rows.days, arc.rows.steering_deg[:, column])
        ]
        steering.add_collection(LineCollection(lines, colors=colour, linewidths=width, alpha=0.7))
        steering.plot([], [], color=colour, label=label)
    steering.autoscale_view()
    edges = [*(arc.rows.days[0] for arc in journey.arcs), *np.linspace(0, trajectory.tof_days)]
    mass.plot(days := np.unique(edges), trajectory.sample(days).mass_kg, color=canvas.BLUE)
    turns.set(
        ylabel="True longitude (deg)", ylim=(0, _TURN_DEG), yticks=np.linspace(0, _TURN_DEG, 5)
    )
    steering.set(ylabel="Steering (deg)")
    mass.set(ylabel="Mass (kg)", xlabel="Days since departure")
    canvas.legend_below(figure, 5)
    return figure


def _longitudes_deg(arc: Arc) -> Floats:
    """From the x axis to the node, and on along the orbit."""
    place, pole = arc.rows.position_km, np.cross(arc.rows.position_km, arc.rows.velocity_km_s)
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    sense = np.where(pole[:, 2:] < 0, -1.0, 1.0)[0]
    x, y = (place[:, :2] - pole[:, :2] * sense * place[:, 2:] / (1 + np.abs(pole[:, 2:]))).T
    return np.asarray(np.degrees(np.arctan2(y, x)) % _TURN_DEG)


def _wrapped(days: Floats, degrees: Floats) -> list[Floats]:
    """A line, in pieces that end where its angle wraps round."""
    wraps = 1 + np.flatnonzero(np.abs(np.diff(degrees)) > _TURN_DEG / 2)
    return np.split(np.column_stack([days, degrees]), wraps)


@canvas.default_style()
def elements_figure(result: LegResult, elements: ElementSamples) -> Figure:
    """Osculating elements against time; or the mean ones of an averaged result."""
    figure, days = canvas.new_figure(10, 8), elements.days
    size, shape, tilt, angles = figure.subplots(2, 2, sharex=True).flat
    radii = (
        ("apoapsis", 1, canvas.VERMILION),
        ("semi-major axis", 0, canvas.BLUE),
        ("periapsis", -1, canvas.GREEN),
    )
    for label, sign, colour in radii:
        size.plot(
            days, elements.a_km * (1 + sign * elements.e), color=colour, linewidth=1, label=label
        )
    shape.plot(days, elements.e, color=canvas.BLUE, linewidth=1)
    tilt.plot(days, elements.i_deg, color=canvas.BLUE, linewidth=1)
    is_tilted = np.abs(np.sin(np.radians(elements.i_deg))) > np.radians(_FLAT_DEG)
    for label, degrees, is_shown, colour in (
        ("node", elements.node_deg, is_tilted, canvas.PURPLE),
        (
            "argument of periapsis",
            elements.periapsis_deg,
            is_tilted & (elements.e > _ROUND),
            canvas.ORANGE,
        ),
    ):
        shown = np.full(len(days), np.nan)
        shown[is_shown] = np.unwrap((degrees[is_shown] + 180) % _TURN_DEG - 180, period=_TURN_DEG)
        angles.plot(days, shown, color=colour, linewidth=1, label=label)
    size.set(ylabel="Distance from the centre (km)")
    shape.set(ylabel="Eccentricity")
    tilt.set(ylabel="Inclination (deg)", xlabel="Days since departure")
    angles.set(ylabel="Angle (deg)", xlabel="Days since departure")
    for axes in figure.axes:
        axes.grid(color="0.92")
        axes.ticklabel_format(useOffset=False)
    kind = "Mean elements of an averaged answer" if result.is_averaged else "Osculating elements"
    figure.suptitle(canvas.literal(": ".join(filter(None, [result.name, kind]))))
    canvas.legend_below(figure, 5)
    return figure
