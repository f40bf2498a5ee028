"""An itinerary's score and inequalities, as functions of its unknowns and final masses."""

from dataclasses import dataclass

import numpy as np

from costates.layout import SPACE
from indirect.astro import units
from indirect.ships import flyby
from indirect.ships.chain import Chain
from indirect.ships.flown import Flown
from indirect.ships.itinerary import Linear, Score
from indirect.shooting.types import Floats

# Rules have no tolerance, so the solution stays this far inside them.
_MARGIN_DAYS, _MARGIN_KG = 2e-6, 2e-5
_SHORTEST_LEG_DAYS = 1.0
# Gives propellant a value even where the score does not, so that every leg has an optimum.
_LEAST_BOUNTY = 1e-4
# Slacks are scaled so that one penalty suits them all.
_DAYS_UNIT, _FLYBY_GAIN = units.TIME_DAYS, 4.0


@dataclass(frozen=True)
class Derivatives:
    """The loss's gradient, the slacks' Jacobian, and the Lagrangian's Hessian."""

    gradient: Floats
    jacobian: Floats
    hessian: Floats


class Conditions:
    """The loss to minimise, and slacks that may not be negative.

    The slacks are, in order: each ship's spare propellant, the limits on epochs, the legs' least
    durations, the launch masses' two bounds, and the conditions of each flyby.
    """

    def __init__(self, chain: Chain, score: Score, values: Floats) -> None:
        self.chain, self.least_bounty = chain, 0.0 if score.per_final_kg else _LEAST_BOUNTY
        self.layout = layout = chain.layout
        itinerary, unit_kg, ships = layout.itinerary, layout.mass_unit_kg, len(chain.legs_of)
        self._per_final_mass = score.per_final_kg
        divisor = score.divisor(layout.epochs_mjd(values))
        self.score_unit = unit_kg / divisor  # what a unit of loss is worth
        self._gain = layout.affine([score.gain], unit_kg)
        self._divisor = layout.affine([score.divisor], divisor)

        ends = [itinerary.stops[ship[-1]] for ship in itinerary.ships]
        spares = [
            end.mass_jump_kg + (end.least_mass_kg or Linear()) * -1.0 + -_MARGIN_KG for end in ends
        ]
        self.limits = itinerary.all_limits if layout.free_epochs else []
        days = [limit.days + -_MARGIN_DAYS for limit in self.limits]
        days += [Linear.days(stop, stop + 1) + -_SHORTEST_LEG_DAYS for stop in itinerary.departures]
        launch = np.eye(layout.size)[layout.launch_masses] / layout.typical
        launch[:, ~layout.is_free] = 0.0
        least, most = itinerary.min_launch_kg / unit_kg, 1.0 - _MARGIN_KG / unit_kg
        blocks = [
            layout.affine(spares, unit_kg),
            layout.affine(days, _DAYS_UNIT),
            (most * launch.sum(axis=1), -launch),
            (-least * launch.sum(axis=1), launch),
        ]
        self._offsets, self._rows = (np.concatenate(part) for part in zip(*blocks, strict=True))
        self.spares, self.limit_rows = slice(0, ships), slice(ships, ships + len(self.limits))
        self.launch_caps = slice(ships + len(days), 2 * ships + len(days))
        first, size = len(self._offsets), len(flyby.CONDITIONS)
        self.flyby_rows = {
            stop: slice(first + size * n, first + size * (n + 1))
            for n, stop in enumerate(layout.flybys)
        }
        self.count = first + size * len(layout.flybys)

    def _ratio(self, flown: Flown) -> tuple[float, float]:
        gain, divisor = (
            float((offset + row @ flown.values)[0]) for offset, row in (self._gain, self._divisor)
        )
        return gain + self._per_final_mass * float(flown.final_masses.sum()), divisor

    def _excess(self, stop: int) -> slice:
        return slice(self.layout.flybys[stop], self.layout.flybys[stop] + 2 * SPACE)

    def loss(self, flown: Flown) -> float:
        """Minus the score, in units of mass."""
        gain, divisor = self._ratio(flown)
        return -gain / divisor

    def slacks(self, flown: Flown) -> Floats:
        """Every slack."""
        linear, stops = self._offsets + self._rows @ flown.values, self.layout.itinerary.stops
        linear[self.spares] += flown.final_masses
        turns = (
            flyby.slacks(stops[stop], flown.values[self._excess(stop)]) for stop in self.flyby_rows
        )
        return np.concatenate([linear, *(_FLYBY_GAIN * each for each in turns)])

    def mass_prices(self, flown: Flown, multipliers: Floats) -> Floats:
        """What a unit of each ship's final mass takes off the Lagrangian."""
        return self._per_final_mass / self._ratio(flown)[1] + multipliers[self.spares]

    def derivatives(self, flown: Flown, multipliers: Floats) -> Derivatives:
        """The derivatives of the Lagrangian `loss - multipliers @ slacks` and its parts."""
        (gain, divisor), by_mass = self._ratio(flown), flown.slopes.final_masses
        growth = self._divisor[1][0] / divisor
        gradient = (
            gain * growth - self._gain[1][0] - self._per_final_mass * by_mass.sum(axis=0)
        ) / divisor
        hessian = flown.curvature(self.mass_prices(flown, multipliers))
        hessian -= np.outer(gradient, growth) + np.outer(growth, gradient)

        jacobian = np.zeros((self.count, self.layout.size))
        jacobian[: len(self._rows)] = self._rows
        jacobian[self.spares] += by_mass
        for stop, rows in self.flyby_rows.items():
            own = self._excess(stop)
            slopes, bends = flyby.slack_derivatives(
                self.layout.itinerary.stops[stop], flown.values[own]
            )
            jacobian[rows, own] = _FLYBY_GAIN * slopes
            hessian[own, own] -= _FLYBY_GAIN * np.tensordot(multipliers[rows], bends, axes=1)
        return Derivatives(gradient, jacobian, hessian)

    def worth(self, multipliers: Floats) -> Floats:
        """The score gained by easing each slack by one kg, day or km/s."""
        per = np.full(self.count, 1 / _DAYS_UNIT)
        per[self.spares] = 1 / self.layout.mass_unit_kg
        per[self.launch_caps] = (
            1 / self.layout.mass_unit_kg / self.layout.typical[self.layout.launch_masses]
        )
        per[len(self._rows) :] = _FLYBY_GAIN / units.SPEED_KM_S
        return self.score_unit * multipliers * per
