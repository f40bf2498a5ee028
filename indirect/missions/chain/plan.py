"""What all the chains of one itinerary share, and the plan from which each starts."""

import math
from typing import NamedTuple

import numpy as np

from costates.layout import CARTESIAN, MASS, SLOTS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.legs.craft import launch_curve
from indirect.legs.scaling import engine_of, equinoctial_for
from indirect.missions.chain import joints as measure
from indirect.missions.chain.joints import IN, JOINT, LIFT_TERMS, OUT, Joint
from indirect.missions.chain.tracks import Track, track_of
from indirect.missions.itinerary import Itinerary, Kind
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.posing import at_rest, pose

SPARE_PRICE = 0.03  # of propellant, where the score does not count it; by trial
_LIFT_SAMPLES, _NO_GRAVITY = 30, 1e-12  # the latter is still a flyby


class Plan(NamedTuple):
    """A mission in outline.

    Attributes:
        epochs_mjd: Of each stop of the itinerary.
        excess: For each flown leg, its scaled excess velocities on leaving and on reaching.
        sweeps: For each, about the angle that it sweeps (rad).
    """

    epochs_mjd: Floats
    excess: Floats
    sweeps: Floats


class Route:
    """An itinerary of one ship, with each stay made one joint.

    Attributes:
        sides: For each joint, the stops at which the ship reaches it and leaves it.
        windows_mjd: The earliest and the latest epoch of each stop, by the limits alone.
        least_days: From each stop to the next.
        mass_price: What a unit of propellant takes off the score, in units of mass.
    """

    def __init__(self, itinerary: Itinerary, windows_mjd: Floats | None = None) -> None:
        self.itinerary, self.centre, stops = itinerary, itinerary.centre, itinerary.stops
        self.flown = [stop for stop in itinerary.departures if not itinerary.is_stay(stop)]
        self.sides = list(
            zip([0, *(x + 1 for x in self.flown)], [*self.flown, len(stops) - 1], strict=True)
        )
        self.least_days = itinerary.least_days()
        self.windows_mjd = itinerary.windows_mjd() if windows_mjd is None else windows_mjd
        model, parameters = itinerary.scale.craft(
            itinerary.thrust_n, itinerary.isp_s, itinerary.solar
        )
        problem = pose(model, [0] * CARTESIAN, [0] * CARTESIAN, 1.0, 1.0, parameters)
        self.blank, self.engine = at_rest(equinoctial_for(problem), problem), engine_of(problem)
        self.mass_price = itinerary.score.per_final_kg or SPARE_PRICE
        per_day = itinerary.score.gain.gradient(len(stops)) / itinerary.max_launch_kg
        self.time_prices = -per_day * self.centre.time_days / self.mass_price

        self.tracks: list[Track] = []
        for first, last in self.sides:
            span = self.windows_mjd[first, 0] - 1, self.windows_mjd[last, 1] + 1
            self.tracks.append(track_of(stops[first].body, self.centre, *span))
        self.rows = np.concatenate([track.terms for track in self.tracks])
        self._joints = np.zeros(len(self.sides), JOINT)
        for number in range(len(self.sides)):
            self._fill(number, self._joints[number])

    def time(self, mjd: Floats | float) -> Floats:
        """Epochs in the solver's units."""
        return (np.asarray(mjd) - self.itinerary.window_mjd[0]) / self.centre.time_days

    def joints(self, epochs_mjd: Floats) -> np.ndarray:
        """A chain's joints, with the masses that are dropped and needed at these epochs."""
        joints, stops, unit_kg = (
            self._joints.copy(),
            self.itinerary.stops,
            self.itinerary.max_launch_kg,
        )
        for joint, (first, last) in zip(joints[1:-1], self.sides[1:-1], strict=True):
            jump_kg = sum(stop.mass_jump_kg(epochs_mjd) for stop in stops[first : last + 1])
            _bound(joint, measure.MASS_GAIN, jump_kg / unit_kg, jump_kg / unit_kg)
        if not self.itinerary.score.per_final_kg:  # or else the final mass is all that it can be
            _bound(joints[-1], MASS, self.least_mass(epochs_mjd), math.inf)
        return joints

    def excess_of(self, joints: np.ndarray, epochs_mjd: Floats) -> Floats:
        """`Plan.excess`, from the measures of a chain's joints."""
        excess = np.empty((len(self.flown), 2, SPACE))
        for leg, end in np.ndindex(len(excess), 2):
            x, y, z = joints["measures"][leg + end, SLOTS * (1 - end) :][VELOCITY:CARTESIAN]
            outward = complex(*self.tracks[leg + end].states(epochs_mjd[self.flown[leg] + end])[:2])
            turned = complex(x, y) * outward / abs(outward)
            excess[leg, end] = turned.real, turned.imag, z
        return excess

    def least_mass(self, epochs_mjd: Floats) -> float:
        """On reaching the last stop."""
        end = self.itinerary.stops[-1]
        least_kg = end.least_mass_kg(epochs_mjd) - end.mass_jump_kg(epochs_mjd)
        return least_kg / self.itinerary.max_launch_kg

    def _fill(self, number: int, joint: Joint) -> None:
        track, stop = self.tracks[number], self.itinerary.stops[self.sides[number][IN]]
        first_row = sum(len(each.terms) for each in self.tracks[:number])
        joint["rows"] = first_row, first_row + len(track.terms)
        joint["first_time"] = self.time(track.first_mjd)
        joint["step"] = track.step_days / self.centre.time_days
        joint["coast"] = stop.coast_days / self.centre.time_days
        joint["low"], joint["high"] = -math.inf, math.inf
        is_first, is_last = number == 0, number == len(self.sides) - 1
        top_speed = stop.max_excess_km_s / self.centre.speed_km_s
        for side in [IN] * (not is_first) + [OUT] * (not is_last):
            at, index = SLOTS * side, self.sides[number][side]
            _bound(joint, slice(at, at + (SPACE if top_speed else CARTESIAN)), 0.0, 0.0)
            _bound(joint, at + TIME, *self.time(self.windows_mjd[index]))
            is_counted = side == IN or is_first or index != self.sides[number][IN]
            joint["price"][at + TIME] = self.time_prices[index] * is_counted
        if top_speed:
            _bound(joint, measure.SPEED_OUT if is_first else measure.SPEED_IN, -math.inf, top_speed)
        if is_first:
            self._fill_launch(joint, top_speed)
        elif not is_last:
            first, last = self.sides[number]
            stay = self.least_days[first:last].sum() / self.centre.time_days
            _bound(joint, measure.STAY, stay, math.inf if last > first else 0.0)
        if stop.kind is Kind.FLYBY:
            joint["grazing"] = max(stop.grazing_km2_s2 / self.centre.speed_km_s**2, _NO_GRAVITY)
            _bound(joint, measure.SPEED_GAIN, 0.0, 0.0)
            _bound(joint, measure.SPARE_TURN, 0.0, math.inf)

    def _fill_launch(self, joint: Joint, top_speed: float) -> None:
        itinerary = self.itinerary
        _bound(joint, SLOTS + MASS, itinerary.min_launch_kg / itinerary.max_launch_kg, 1.0)
        joint["price"][SLOTS + MASS] = -1.0  # the links count only what is spent
        if itinerary.launcher:
            c3 = np.linspace(0.0, top_speed**2, _LIFT_SAMPLES)
            lifted_kg = launch_curve(itinerary.launcher)(c3 * self.centre.speed_km_s**2)
            joint["lift"] = np.polyfit(c3, lifted_kg / itinerary.max_launch_kg, LIFT_TERMS - 1)
            _bound(joint, measure.SPARE_LIFT, 0.0, math.inf)


def _bound(joint: Joint, rows: int | slice, low: float, high: float) -> None:
    joint["low"][rows], joint["high"][rows] = low, high
