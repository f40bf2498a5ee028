"""A study's cost and thrust structure along one parameter, or its cost over a grid."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ticks
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from indirect.astro.epochs import format_date
from indirect.output.figures import canvas
from indirect.status import Status
from indirect.studies.points import Axis, EventKind, Point, kinds_of
from indirect.studies.study import Study

_UNITS = {
    "kg_yr": "kg/yr",
    "km2_s2": "km²/s²",
    "kw": "kW",
    "km": "km",
    "km_s": "km/s",
    "mjd": "MJD",
    "n": "N",
}
_UNITS |= {unit: unit for unit in ("kg", "days", "s", "deg")}
_QUANTITIES = {
    "isp": "specific impulse",
    "tof": "time of flight",
    "depart": "departure",
    "arrive": "arrival",
    "vinf depart": "excess speed at departure",
    "vinf arrive": "excess speed at arrival",
    "mass": "initial mass",
    "averaged tof": "time of flight, averaged",
    "averaged propellant": "propellant, averaged",
}
_EVENTS = {
    EventKind.END: ("family ends", "X", "black"),
    EventKind.FOLD: ("fold", "D", canvas.PURPLE),
    EventKind.MINIMUM: ("local minimum, or no longer", "v", canvas.VERMILION),
    EventKind.RIVAL: ("another family", "^", canvas.SKY),
    EventKind.BOUND: ("bound changes", "s", canvas.GREEN),
    EventKind.ARC: ("arc appears or vanishes", "o", canvas.ORANGE),
}
_FAILURES = {Status.INFEASIBLE: (".", "0.7"), Status.NOT_CONVERGED: ("x", "black")}


def axis_label(name: str) -> str:
    """Words and a unit for a name such as `tof_days`."""
    for suffix, unit in _UNITS.items():
        if name.endswith(f"_{suffix}"):
            words = name.removesuffix(f"_{suffix}").replace("_", " ")
            return canvas.literal(f"{_QUANTITIES.get(words, words).capitalize()} ({unit})")
    if name in ("duty_cycle", "departure_e", "arrival_e"):
        return name.replace("_", " ").capitalize()
    return canvas.literal(f"{name.replace('_', ' ').capitalize()} (model units)")


@canvas.default_style()
def study_figure(study: Study) -> Figure:
    """The figure that suits a study's number of axes."""
    return _line_figure(study) if len(study.axes) == 1 else _grid_figure(study)


def _panels(study: Study) -> int:
    """One for the cost, and one for the burns if it keeps them."""
    return 1 + any(point.burns for point in study.points)


def _line_figure(study: Study) -> Figure:
    points, panels = [p for p in study.points if p.cost is not None], _panels(study)
    figure = canvas.new_figure(7.5, 2 + 2.5 * panels)
    cost, structure = figure.subplots(panels, sharex=True, squeeze=False)[[0, -1], 0]
    values, costs = [point.values[0] for point in points], [point.cost for point in points]
    cost.plot(values, costs, ".-", color=canvas.BLUE, markersize=4, label="optimum")
    for point in study.events:
        gravest = next((kind for kind in EventKind if kind in kinds_of(point)), EventKind.ARC)
        label, marker, colour = _EVENTS[gravest]
        cost.plot(point.values[0], point.cost, marker, color=colour, markersize=7, label=label)
        structure.axvline(point.values[0], color=colour, linewidth=0.7, linestyle=":")
    if structure is not cost:
        _draw_burns(structure, points)
    structure.set(xlabel=axis_label(study.axes[0].parameter), ylabel=axis_label(study.time_name))
    cost.set(ylabel=axis_label(study.cost_name))
    cost.grid(color="0.92")
    for axes in figure.axes:
        axes.ticklabel_format(useOffset=False)
    _show_dates(structure.xaxis, study.axes[0])
    canvas.legend_below(figure)
    return figure


def _value_text(axis: Axis, value: float) -> str:
    return format_date(value)[:10] if axis.parameter.endswith("_mjd") else f"{value:.6g}"


def _show_dates(ticks: Ticks, axis: Axis) -> None:
    if axis.parameter.endswith("_mjd"):
        ticks.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        ticks.set_major_formatter(lambda mjd, _: f"{mjd:g}\n{format_date(mjd)[:10]}")


def _draw_burns(axes: Axes, points: list[Point]) -> None:
    """Join each burn to its like at the next point; across an event, meet halfway."""
    shapes = []
    for first, last in pairwise(points):
        (left,), (right,) = first.values, last.values
        middle = (left + right) / 2
        if len(first.burns) == len(last.burns):
            strips = [(left, first, right, last)]
        else:
            strips = [(left, first, middle, first), (middle, last, right, last)]
        for start, before, end, after in strips:
            for (on, off), (next_on, next_off) in zip(before.burns, after.burns, strict=True):
                shapes.append([(start, on), (start, off), (end, next_off), (end, next_on)])
    burns = PolyCollection(shapes, color=canvas.VERMILION, linewidth=0.4, label="thrust")
    axes.add_collection(burns)
    axes.autoscale_view()


def _grid_figure(study: Study) -> Figure:
    figure, shape = canvas.new_figure(2 + 4.5 * _panels(study), 5), (-1, study.axes[1].points)
    cost_axes, *others = panels = figure.subplots(1, _panels(study), sharey=True, squeeze=False)[0]
    x, y = (np.reshape([point.values[n] for point in study.points], shape) for n in range(2))
    costs = np.reshape(np.array([point.cost for point in study.points], dtype=float), shape)
    burns = np.reshape([len(point.burns) for point in study.points], shape)
    counts = np.where(np.isnan(costs), np.nan, burns)
    shaded = cost_axes.pcolormesh(x, y, costs, shading="nearest", cmap="viridis")
    if min(costs.shape) > 1 and np.isfinite(costs).sum() > 3:
        lines = cost_axes.contour(x, y, costs, levels=8, colors="white", linewidths=0.6)
        cost_axes.clabel(lines, lines.levels[:4], fontsize=8)  # higher ones crowd together
    figure.colorbar(shaded, label=axis_label(study.cost_name))
    for axes in others:
        fewest, most = int(np.nanmin(counts)), int(np.nanmax(counts))
        colours = canvas.discrete_colours(most - fewest + 1)
        shaded = axes.pcolormesh(
            x, y, counts, shading="nearest", cmap=colours, vmin=fewest - 0.5, vmax=most + 0.5
        )
        figure.colorbar(shaded, label="Number of burns", ticks=range(fewest, most + 1))
    statuses = np.reshape([point.status for point in study.points], shape)
    for axes in panels:
        axes.set(xlabel=axis_label(study.axes[0].parameter))
        axes.ticklabel_format(useOffset=False)
        axes.locator_params("x", nbins=5)
        for status, (marker, colour) in _FAILURES.items():
            if (failed := statuses == status).any():
                axes.plot(x[failed], y[failed], marker, color=colour, markersize=3, label=status)
    cost_axes.set(ylabel=axis_label(study.axes[1].parameter))
    best = study.best
    assert best is not None
    label = f"best: {best.cost:.6g} at " + " and ".join(map(_value_text, study.axes, best.values))
    cost_axes.plot(
        *best.values,
        "*",
        color="white",
        markeredgecolor="black",
        markersize=14,
        label=label,
        clip_on=False,
    )
    for axes in panels:
        _show_dates(axes.xaxis, study.axes[0])
    _show_dates(cost_axes.yaxis, study.axes[1])
    canvas.legend_below(figure)
    return figure
