"""What all figures share."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context, rcParamsDefault
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure as Figure

from indirect.astro.central_body import SUN
from indirect.astro.constants import AU_KM
from indirect.astro.ephemeris import Ephemeris
from indirect.files.atomic import atomic_path

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#8C8C8C"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)

_ORBIT_POINTS = 300
_drawing = threading.RLock()  # all threads share matplotlib's settings


@contextmanager
def default_style() -> Iterator[None]:
    """Set the user's matplotlibrc aside. It is read both in making a figure and in saving it."""
    defaults: Any = {name: rcParamsDefault[name] for name in rcParamsDefault if name != "backend"}
    with _drawing, rc_context(defaults):
        yield


def new_figure(width_inches: float, height_inches: float) -> Figure:
    """A figure that lays itself out."""
    return Figure(figsize=(width_inches, height_inches), layout="constrained")


@default_style()
def save(figure: Figure, path: Path) -> None:
    """Write a figure whole or not at all, in the format of its suffix."""
    with atomic_path(path) as draft:
        figure.savefig(draft, dpi=150)


def discrete_colours(count: int) -> Colormap:
    """A colour map of `count` ordered steps."""
    return ListedColormap(colormaps["YlOrRd"](np.linspace(0.15, 0.9, count)))


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend for all axes, where it can cover nothing. Each label appears once."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        [*entries.values()], [*entries], loc="outside lower center", ncols=columns, frameon=False
    )


def ecliptic_axes(axes: Axes) -> None:
    """Prepare axes for a view from the ecliptic's north pole, in AU."""
    axes.plot(0, 0, "o", color=ORANGE, markersize=8, label="Sun")
    axes.set(xlabel="x (AU)", ylabel="y (AU)")
    axes.set_aspect("equal", adjustable="datalim")


def draw_orbit(axes: Axes, body: Ephemeris, mjd: float, label: str) -> None:
    """One revolution of a body from an epoch on, faintly."""
    distance, speed = np.linalg.norm((body.state(mjd) / SUN.state_units).reshape(2, -1), axis=1)
    period_days = math.tau * abs(2 / distance - speed**2) ** -1.5 * SUN.time_days
    epochs = mjd + np.linspace(0, period_days, _ORBIT_POINTS)
    x, y = body.state(epochs)[:, :2].T / AU_KM
    axes.plot(x, y, color="0.25", linewidth=0.6, linestyle=":", label=literal(label))
