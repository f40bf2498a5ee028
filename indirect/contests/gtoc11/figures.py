"""GTOC11's choice of ring, and the building of its stations."""

import numpy as np

from indirect.contests.gtoc11.ring_choice import RingTrial, best_trial
from indirect.output.figures import canvas
from indirect.output.figures.canvas import Figure


@canvas.default_style()
def ring_figure(trials: list[RingTrial]) -> Figure:
    """Each ring's merit against its radius, and any scores."""
    scored, best = [trial for trial in trials if trial.score], best_trial(trials)
    figure = canvas.new_figure(7, 7 if scored else 4.6)
    merits, *scores = figure.subplots(1 + bool(scored), sharex=True, squeeze=False).flat
    for i_deg, colour in zip(sorted({t.ring.i_deg for t in trials}), canvas.PALETTE, strict=False):
        own = [(t.ring.radius_au, t.merit_kg_au2 / 1e12) for t in trials if t.ring.i_deg == i_deg]
        merits.plot(*np.transpose(own), "o-", color=colour, label=f"inclination {i_deg:g}°")
    merits.set(ylabel="Mean arrival mass / radius² ($10^{12}$ kg/AU²)")
    for axes in scores:
        axes.plot(*np.transpose([(t.ring.radius_au, t.score) for t in scored]), "o-", color="0.3")
        axes.set(ylabel="J of a rough fleet")
    height = best.score or best.merit_kg_au2 / 1e12
    figure.axes[-1].plot(best.ring.radius_au, height, "k*", markersize=15, label="chosen")
    figure.axes[-1].set(xlabel="Ring radius (AU)")
    for axes in figure.axes:
        axes.grid(color="0.92")
    canvas.legend_below(figure, columns=4)
    return figure


@canvas.default_style()
def stations_figure(taken: np.ndarray) -> Figure:
    """Each station's mass as its asteroids arrive."""
    figure = canvas.new_figure(10, 4.5)
    axes, masses = figure.subplots(), []
    for station in np.unique(taken["station"]):
        own = np.sort(taken[taken["station"] == station], order="arrive_mjd")
        epochs, grown = own["arrive_mjd"], np.cumsum(own["mass_kg"]) / 1e15
        label = "arrivals at the numbered station"
        axes.step(epochs, grown, ".-", where="post", color=canvas.BLUE, markersize=3, label=label)
        top = (epochs[-1], grown[-1])
        axes.annotate(str(station), top, (0, 6), textcoords="offset points", ha="center")
        masses.append(grown[-1])
    label = "lightest station"
    axes.axhline(min(masses), color=canvas.VERMILION, linewidth=0.8, linestyle="--", label=label)
    axes.set(xlabel="Epoch (MJD)", ylabel="Station mass ($10^{15}$ kg)")
    axes.set_ylim(0, 1.12 * max(masses))
    canvas.legend_below(figure)
    return figure
