"""Cut a leg into pieces of at most a day, over each of which the thrust is one cubic."""

import math
from dataclasses import dataclass

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.constants import DAY_S
from indirect.contests.gtoc12.constants import MAX_THRUST_N, SAMPLE_STEP_DAYS
from indirect.contests.gtoc12.solution import BurnArc, LegRecord

_STENCIL = 4  # samples that define a cubic


@dataclass(frozen=True, eq=False)
class Pieces:
    """Spans of time with their thrust, as a cubic in the fraction of the span elapsed.

    `cubics_n` has shape (power, axis, piece), lowest power first, and is zero on a coast.
    """

    starts_mjd: Floats
    durations_s: Floats
    cubics_n: Floats

    def thrust_n(self, fraction: float) -> Floats:
        """Return the thrust, shape (axis, piece), at the same fraction of every piece.

        Like the organisers, cut the magnitude back to the limit where the cubic overshoots it.
        """
        constant, linear, square, cube = self.cubics_n
        thrust_n = constant + fraction * (linear + fraction * (square + fraction * cube))
        thrust_n *= MAX_THRUST_N / np.maximum(np.linalg.norm(thrust_n, axis=0), MAX_THRUST_N)
        return thrust_n

    def beginnings(self, index: Integers, fractions: Floats) -> "Pieces":
        """Return the pieces at `index`, each cut off at a fraction of its span."""
        cubics_n = self.cubics_n[..., index] * fractions ** np.arange(_STENCIL)[:, None, None]
        return Pieces(self.starts_mjd[index], self.durations_s[index] * fractions, cubics_n)


def cut_into_pieces(leg: LegRecord) -> Pieces:
    """Return the pieces of a leg whose epochs are in order."""
    ends_mjd = np.array([leg.departure.epoch_mjd, leg.end_mjd])
    epochs_mjd = np.concatenate([ends_mjd, *(arc.epochs_mjd for arc in leg.arcs)])
    boundaries_mjd = _subdivide(np.unique(epochs_mjd))
    starts_mjd, spans_days = boundaries_mjd[:-1], np.diff(boundaries_mjd)
    cubics_n = np.zeros((_STENCIL, 3, len(starts_mjd)))
    for arc in leg.arcs:
        if arc.end_mjd > arc.start_mjd:
            burning = slice(*np.searchsorted(boundaries_mjd, [arc.start_mjd, arc.end_mjd]))
            polynomials = _interpolate(arc, starts_mjd[burning], spans_days[burning])
            cubics_n[: len(polynomials), :, burning] = polynomials
    return Pieces(starts_mjd, spans_days * DAY_S, cubics_n)


def _subdivide(boundaries_mjd: Floats) -> Floats:
    """Add boundaries wherever two are over a day apart."""
    gaps_days, added = np.diff(boundaries_mjd), []
    for gap in np.flatnonzero(gaps_days > SAMPLE_STEP_DAYS):
        first, last = boundaries_mjd[gap : gap + 2]
        added.append(np.linspace(first, last, math.ceil(gaps_days[gap]) + 1)[1:-1])
    return np.sort(np.concatenate([boundaries_mjd, *added]))


def _interpolate(arc: BurnArc, starts_mjd: Floats, spans_days: Floats) -> Floats:
    """Return the Lagrange polynomials, shape (power, axis, piece), of pieces within an arc.

    The stencil is the organisers': two samples on each side, shifted inwards at the ends of the
    arc. An arc of two or three samples gets a line or a parabola.
    """
    count = len(arc.epochs_mjd)
    width = min(_STENCIL, count)
    next_sample = np.searchsorted(arc.epochs_mjd, starts_mjd, side="right")
    stencil = np.clip(next_sample - _STENCIL // 2, 0, count - width)[:, None] + np.arange(width)
    nodes_days = arc.epochs_mjd[stencil] - starts_mjd[:, None]
    powers = np.arange(width)
    in_days = np.linalg.solve(nodes_days[..., None] ** powers, arc.thrust_n[stencil])
    in_fractions = in_days * (spans_days[:, None] ** powers)[..., None]
    return in_fractions.transpose(1, 2, 0)
