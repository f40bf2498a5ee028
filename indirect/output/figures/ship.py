"""A ship's path, and its throttle, switching function and mass against time."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

from indirect.arrays import Floats
from indirect.astro.constants import AU_KM
from indirect.astro.ephemeris import FlybyBody
from indirect.legs.samples import Samples
from indirect.legs.trajectory import Trajectory
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Kind, Stop
from indirect.output.figures import canvas

_FEWEST_SAMPLES, _DAYS_PER_SAMPLE = 20, 3.0  # three degrees of Earth's orbit look smooth
_AROUND_A_SWITCH_DAYS = (-1e-6, 1e-6)  # so that the throttle's step is drawn upright


def marker_of(stop: Stop, epochs_mjd: Floats) -> tuple[str, str, int]:
    """A stop's symbol, colour and size, from its kind and from what it does to the mass."""
    jump_kg = stop.mass_jump_kg(epochs_mjd)
    if stop.kind is Kind.LAUNCH:
        return "*", "black", 13
    if stop.kind is not Kind.RENDEZVOUS:
        return ("s", canvas.SKY, 7) if jump_kg else ("D", canvas.PURPLE, 7)
    if jump_kg:
        return ("^", canvas.GREEN, 7) if jump_kg > 0 else ("v", canvas.BLUE, 7)
    return "o", canvas.BLUE, 6


def sample_finely(trajectory: Trajectory) -> Samples:
    """Samples close enough for a smooth line, and on both sides of each switch."""
    count = _FEWEST_SAMPLES + int(trajectory.tof_days / _DAYS_PER_SAMPLE)
    days = np.linspace(0, trajectory.tof_days, count)
    switches = np.add.outer(np.ravel(trajectory.burns_days), _AROUND_A_SWITCH_DAYS)
    return trajectory.sample(np.union1d(days, np.clip(switches, 0, trajectory.tof_days)))


def sample_legs(flight: Flight) -> list[Samples]:
    """Fine samples of each leg that was solved."""
    return [sample_finely(leg.trajectory) for leg in flight.legs if leg.trajectory]


@canvas.default_style()
def trajectory_figure(flight: Flight, legs: list[Samples]) -> Figure:
    """The path in the ecliptic plane."""
    figure = canvas.new_figure(7, 7.3)
    axes = figure.subplots()
    canvas.ecliptic_axes(axes)
    stops = flight.itinerary.stops
    for planet in dict.fromkeys(stop.body for stop in stops if isinstance(stop.body, FlybyBody)):
        canvas.draw_orbit(axes, planet, flight.epochs_mjd[0], "planet's orbit")
    for leg in legs:
        x, y = leg.position_km[:, :2].T / AU_KM
        axes.plot(x, y, color=canvas.GREY, linewidth=0.8, label="coast")
        burning = np.where(leg.throttle > 0, y, np.nan)
        axes.plot(x, burning, color=canvas.VERMILION, linewidth=1.6, label="thrust")
    places = defaultdict(list)
    for stop, mjd in zip(stops, flight.epochs_mjd, strict=True):
        symbol = marker_of(stop, flight.epochs_mjd)
        places[stop.action, symbol].append(stop.body.state(mjd)[:2] / AU_KM)
    for (action, (marker, colour, size)), points in places.items():
        axes.plot(*np.transpose(points), marker, color=colour, markersize=size, label=action)
    canvas.legend_below(figure)
    return figure


@canvas.default_style()
def history_figure(flight: Flight, legs: list[Samples]) -> Figure:
    """Throttle, switching function and mass, one above another."""
    figure = canvas.new_figure(10, 6.5)
    throttle, switching, mass = figure.subplots(3, sharex=True, height_ratios=(1, 2, 2))
    itinerary, events = flight.itinerary, flight.epochs_mjd
    solved = [*zip(itinerary.departures, legs, strict=False)]
    for number, ship in enumerate(itinerary.ships):
        own = [(events[stop] + leg.days, leg) for stop, leg in solved if stop in ship]
        colour = canvas.PALETTE[number % len(canvas.PALETTE)]
        for mjd, leg in own:
            throttle.fill_between(mjd, leg.throttle, color=colour, alpha=0.6, linewidth=0)
            switching.plot(mjd, leg.switching, color=colour, linewidth=1)
        epochs = np.concatenate([mjd for mjd, _ in own])
        masses = np.concatenate([leg.mass_kg for _, leg in own])
        mass.plot(epochs, masses, color=colour, linewidth=1.2, label=f"ship {number + 1}")
    for axes in figure.axes:
        span = axes.get_xaxis_transform()
        axes.vlines(events, 0, 1, "0.8", transform=span, linewidth=0.6, zorder=0, label="event")
    canvas.mark_zero_switching(switching)
    throttle.set(ylabel="Throttle", yticks=(0, 1), ylim=(0, 1.05))
    mass.set(xlabel="Epoch (MJD)", ylabel="Mass (kg)")
    canvas.legend_below(figure)
    return figure
