"""The family of a ship under a set of rules."""

from dataclasses import asdict, replace
from typing import Any

from costates.stamps import source_stamp
from indirect.arrays import Floats
from indirect.errors import InputError
from indirect.missions.itinerary import Itinerary
from indirect.missions.optimum import program_of
from indirect.missions.posed_legs import PosedLegs
from indirect.missions.program import NonlinearProgram
from indirect.missions.reproduction import record_of, recorded_values
from indirect.missions.sequence import visits_of
from indirect.missions.ship import ShipResult, flight_of, setup_of
from indirect.missions.variables import Variables
from indirect.status import Status
from indirect.studies.family import Member, PlainData, Values
from indirect.studies.itinerary_family import ItineraryFamily
from indirect.studies.points import Point


class ShipFamily(ItineraryFamily):
    """The numbers of the rules may vary, and `epoch_N_mjd`, which holds stop N (from 1) there."""

    kind = "ship"

    def __init__(self, ship: ShipResult) -> None:
        if ship.status is not Status.OK:
            raise InputError(f"the ship is {ship.status}: {ship.reason}", "study one that flies")
        flight, self.setup, self.sequence = flight_of(ship), setup_of(ship), ship.sequence
        unit = flight.itinerary.score.unit.replace("/", "_")
        self.cost_name = f"score_{unit}" if self.setup.free_epochs else "final_mass_kg"
        self.free_epochs = self.setup.free_epochs
        self.held_stops = {f"epoch_{n + 1}_mjd": n for n in range(len(flight.epochs_mjd))}
        self.stamp = source_stamp(type(self.setup.rules).__module__)
        self._rules: dict[str, float] = asdict(self.setup.rules)  # type: ignore[call-overload]
        epochs = zip(self.held_stops, flight.epochs_mjd.tolist(), strict=True)
        self.defaults = self._rules | dict(epochs)
        at_its_epochs = Variables(flight.itinerary, free_epochs=False)
        self._values = recorded_values(at_its_epochs, record_of(flight))

    def description(self) -> PlainData:
        """Rules, visits, and the elements of the asteroids."""
        bodies = {visit.body for ship in self.sequence.ships for visit in ship}
        return {
            "rules": self.setup.rules.name,
            "numbers": self._rules,
            "free_epochs": self.setup.free_epochs,
            "ships": visits_of(self.sequence),
            "asteroids": [asdict(self.setup.catalog[each]) for each in sorted(bodies) if each > 0],
        }

    def check(self, values: Values) -> None:
        """The rules' numbers are positive, but a speed may be zero."""
        for name, value in values.items():
            if value < 0 or (value == 0 and not name.endswith("_km_s")):
                raise InputError(f"{name} is {value:g}", "give a positive number")

    def _rules_at(self, values: Values) -> Any:
        numbers = {name: value for name, value in values.items() if name in self._rules}
        return replace(self.setup.rules, **numbers)  # type: ignore[type-var]

    def itinerary_at(self, values: Values) -> Itinerary:
        """What the rules then make of the sequence."""
        return self._rules_at(values).itinerary(self.sequence, self.setup.catalog)

    def program_at(self, values: Values, unknowns: Floats) -> tuple[NonlinearProgram, Floats]:
        """A parameter may hold an epoch."""
        itinerary, unknowns = self.itinerary_at(values), unknowns.copy()
        posed = PosedLegs(variables := Variables(itinerary, free_epochs=self.free_epochs))
        for name in values.keys() & self.held_stops.keys():
            stop, days = self.held_stops[name], values[name] - itinerary.window_mjd[0]
            variables.is_free[stop], unknowns[stop] = False, days / variables.centre.time_days
        return program_of(posed, unknowns), unknowns

    def cold(self, values: Values) -> Member | Point:
        """Optimise from the subject's epochs."""
        return self.solved(values, self._values)

    def cost(self, member: Member) -> float:
        """The score or, at fixed epochs, the final mass."""
        flight = member.solution.flight
        return float(flight.score if self.setup.free_epochs else sum(flight.final_masses_kg()))

    def is_better(self, first: Member, second: Member) -> bool:
        """More is better."""
        return super().is_better(second, first)

    def result(self, member: Member) -> ShipResult:
        """A ship's result."""
        setup = replace(self.setup, rules=self._rules_at(member.values))
        return ShipResult(self.flight_of(member), setup, 0.0)
