"""Rules on epochs and thrust samples, which need no integration."""

from collections.abc import Iterator

import numpy as np

from indirect.contests.gtoc12.constants import END_MJD, MAX_THRUST_N, SAMPLE_STEP_DAYS, START_MJD
from indirect.contests.gtoc12.solution import BurnArc, Event, LegRecord, ShipRecord
from indirect.contests.verdict import Finding


def check_schedule(ship: ShipRecord) -> Iterator[Finding]:
    """Yield the violations of the mission window, the order of epochs and the thrust samples."""
    for entry in ship.timeline:
        if isinstance(entry, Event):
            yield from _check_window(entry.before.epoch_mjd, entry.before.line)
        else:
            yield from _check_window(entry.start_mjd, entry.lines[0])
            yield from _check_window(entry.end_mjd, entry.lines[-1])
            yield from _check_samples(entry)
    for leg in ship.legs:
        yield from check_order(leg)


def check_order(leg: LegRecord) -> Iterator[Finding]:
    """Yield the places where time fails to advance. A leg with any cannot be replayed."""
    previous_mjd = leg.departure.epoch_mjd
    for arc in leg.arcs:
        if arc.start_mjd < previous_mjd:
            yield _out_of_order(arc.lines[0], "the burning arc", arc.start_mjd, previous_mjd)
        steps_days = np.diff(arc.epochs_mjd)
        # An arc may have no duration, but a cubic cannot pass through a repeated epoch.
        stalled = steps_days < 0.0 if len(steps_days) == 1 else steps_days <= 0.0
        for sample in np.flatnonzero(stalled) + 1:
            epoch_mjd, earlier_mjd = arc.epochs_mjd[sample], arc.epochs_mjd[sample - 1]
            yield _out_of_order(arc.lines[sample], "the thrust sample", epoch_mjd, earlier_mjd)
        previous_mjd = arc.end_mjd
    if leg.arrival and (leg.end_mjd < previous_mjd or leg.end_mjd <= leg.departure.epoch_mjd):
        previous_mjd = max(previous_mjd, leg.departure.epoch_mjd)
        yield _out_of_order(leg.arrival.line, "the event", leg.end_mjd, previous_mjd)


def _out_of_order(line: int, what: str, epoch_mjd: float, previous_mjd: float) -> Finding:
    fault = f"{what} at MJD {epoch_mjd} is out of order"
    return Finding(line, "epoch-order", f"{fault}: the ship is already at MJD {previous_mjd}")


def _check_window(epoch_mjd: float, line: int) -> Iterator[Finding]:
    if not START_MJD <= epoch_mjd <= END_MJD:
        message = f"MJD {epoch_mjd} is outside the mission window, {START_MJD:.0f} to {END_MJD:.0f}"
        yield Finding(line, "window", message)


def _check_samples(arc: BurnArc) -> Iterator[Finding]:
    thrust_n = np.linalg.norm(arc.thrust_n, axis=1)
    for sample in np.flatnonzero(thrust_n > MAX_THRUST_N):
        message = f"the thrust is {thrust_n[sample]} N; the limit is {MAX_THRUST_N:g} N"
        yield Finding(arc.lines[sample], "thrust", message)
    steps_days = np.diff(arc.epochs_mjd)
    uneven = (steps_days > 0.0) & (steps_days != SAMPLE_STEP_DAYS)
    uneven[-1:] = steps_days[-1:] > SAMPLE_STEP_DAYS
    for step in np.flatnonzero(uneven):
        fault = f"the thrust samples are {steps_days[step]} days apart"
        message = f"{fault}; the step must be exactly 1 day, and only an arc's last may be shorter"
        yield Finding(arc.lines[step + 1], "sample-step", message)
