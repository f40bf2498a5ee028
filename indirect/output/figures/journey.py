"""A journey's path from above and from the side, and its thrust, steering and mass against time."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from indirect.arrays import Floats
from indirect.astro.constants import AU_KM
from indirect.astro.epochs import format_date
from indirect.missions.own.mission import FLYBY, LAUNCH
from indirect.output.figures import canvas
from indirect.output.journey import DEPARTURE, Journey, Waypoint

_ARROWS, _ARROW_SHARE = 60, 0.06  # the strongest, of the path's extent
_MARKERS = {LAUNCH: ("*", 14), FLYBY: ("D", 7), DEPARTURE: ("s", 6)}
_WORDS = {FLYBY: " flyby", DEPARTURE: " departure"}
_COLOURS = (canvas.BLUE, canvas.GREEN, canvas.PURPLE, canvas.SKY, canvas.ORANGE)
_VIEWS = ((0, 1), (0, 2))
_HALF_TURN_DEG = 180.0


@canvas.default_style()
def path_figure(journey: Journey) -> Figure:
    """With each body's orbit, the date of each stop, and arrows along the thrust."""
    figure = canvas.new_figure(7.5, 9.5)
    top, side = figure.subplots(2, height_ratios=(3, 1), sharex=True)
    colours = _colours(journey.waypoints)
    places = np.vstack([arc.rows.position_km for arc in journey.arcs]) / AU_KM
    for axes, view in zip((top, side), _VIEWS, strict=True):
        axes.plot(0, 0, "o", color=canvas.ORANGE, markersize=8, label=journey.centre.name)
        for stop in {stop.name: stop for stop in reversed(journey.waypoints)}.values():
            orbit = canvas.orbit_through(
                stop.state if stop.body is None else stop.body.state(stop.mjd)
            )
            axes.plot(
                *orbit[:, view].T,
                ":",
                color=colours[stop.name],
                linewidth=0.9,
                label=canvas.literal(stop.name),
            )
        for arc in journey.arcs:
            style = (
                (canvas.VERMILION, 1.8, "thrust")
                if arc.rows.thrust_n.any()
                else (canvas.GREY, 1.0, "coast")
            )
            style = style if arc.leg else ("black", 1.8, "stay")
            axes.plot(
                *arc.rows.position_km[:, view].T / AU_KM,
                color=style[0],
                linewidth=style[1],
                label=style[2],
            )
        for stop in (*journey.waypoints, *journey.departures):
            marker, size = _MARKERS.get(stop.kind, ("o", 7))
            place = stop.state[[*view]] / AU_KM
            axes.plot(
                *place,
                marker,
                color=colours[stop.name],
                markersize=size,
                markeredgecolor="white",
                zorder=5,
            )
        _draw_arrows(axes, journey, view, float(np.ptp(places, axis=0).max()))
    top.set(ylabel="y (AU)", title=canvas.literal(journey.name))
    top.set_aspect("equal", adjustable="datalim")
    side.set(xlabel="x (AU)", ylabel="z (AU), stretched")
    canvas.legend_below(figure)
    canvas.place_labels(top, _named_stops(journey, colours))
    return figure


def _colours(stops: Sequence[Waypoint]) -> dict[str, str]:
    names = dict.fromkeys(stop.name for stop in stops)
    return {name: _COLOURS[n % len(_COLOURS)] for n, name in enumerate(names)}


def _draw_arrows(axes: Axes, journey: Journey, view: tuple[int, int], extent_au: float) -> None:
    places, thrusts = (
        np.vstack([getattr(x.rows, name) for x in journey.arcs])
        for name in ("position_km", "thrust_n")
    )
    strengths, places = np.linalg.norm(thrusts, axis=1), places / AU_KM
    along = np.append(
        0.0,
        (
            np.linalg.norm(np.diff(places, axis=0), axis=1) * (strengths[1:] * strengths[:-1] > 0)
        ).cumsum(),
    )
    if not along[-1]:
        return
    count = int(np.clip(along[-1] / (_ARROW_SHARE * extent_au), 3, _ARROWS))
    rows = np.unique(np.searchsorted(along, (np.arange(count) + 0.5) / count * along[-1]))
    arrows = thrusts[rows] / strengths.max() * _ARROW_SHARE * extent_au
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.002, "alpha": 0.7}
    axes.quiver(*places[rows][:, view].T, *arrows[:, view].T, color="0.15", zorder=4, **style)  # type: ignore[arg-type]
    axes.update_datalim((places[rows] + arrows)[:, view])


def _named_stops(journey: Journey, colours: dict[str, str]) -> Iterator[canvas.Label]:
    for stop in (*journey.waypoints, *journey.departures):
        when = format_date(stop.mjd)[:10] if journey.is_dated else f"day {stop.mjd:.0f}"
        text = f"{stop.name}{_WORDS.get(stop.kind, '')}\n{when}"
        yield canvas.Label(stop.state[:2] / AU_KM, text, colours[stop.name])


@canvas.default_style()
def history_figure(journey: Journey) -> Figure:
    """Thrust, steering angles, switching function and mass, one above another."""
    figure = canvas.new_figure(10, 8)
    thrust, steering, switching, mass = figure.subplots(4, sharex=True)

    def times(mjd: Floats) -> Floats:
        return canvas.as_dates(mjd) if journey.is_dated else mjd

    for arc in journey.arcs:
        when, strength = times(arc.mjd), np.linalg.norm(arc.rows.thrust_n, axis=1)
        switching.plot(when, arc.rows.switching, color=canvas.BLUE, linewidth=1)
        if strength.any():
            thrust.fill_between(when, strength, color=canvas.VERMILION, alpha=0.7, linewidth=0.5)
            in_plane, out_of_plane = arc.rows.steering_deg.T
            in_plane[1:][np.abs(np.diff(in_plane)) > _HALF_TURN_DEG] = np.nan
            steering.plot(when, in_plane, color=canvas.BLUE, label="outward from along-track")
            steering.plot(when, out_of_plane, color=canvas.GREEN, label="up from the orbit's plane")
    whole = [
        np.concatenate(each)
        for each in zip(*((x.mjd, x.rows.mass_kg) for x in journey.arcs), strict=True)
    ]
    mass.plot(times(whole[0]), whole[1], color=canvas.BLUE)
    stops = times(np.array([stop.mjd for stop in journey.waypoints]))
    for axes in figure.axes:
        axes.vlines(
            stops, 0, 1, "0.8", transform=axes.get_xaxis_transform(), linewidth=0.6, zorder=0
        )
    names = [canvas.literal(stop.name) for stop in journey.waypoints]
    thrust.secondary_xaxis("top").set_xticks(stops, names, fontsize=8)
    canvas.mark_zero_switching(switching)
    thrust.set(ylabel="Thrust (N)", ylim=(0, None))
    steering.set(ylabel="Steering (deg)")
    mass.set(ylabel="Mass (kg)", xlabel="Date (TDB)" if journey.is_dated else "Days")
    if journey.is_dated:
        canvas.date_axis(mass.xaxis)
    canvas.legend_below(figure)
    return figure
