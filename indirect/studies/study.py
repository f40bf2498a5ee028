"""A study's results, in memory or loaded from its folder."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from costates.model import Model
from indirect.astro.bodies import Body
from indirect.astro.catalog import catalog_of
from indirect.errors import InputError
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, Status
from indirect.legs.transfer import Transfer, TransferResult
from indirect.missions.fly import RULES, ShipResult, fly_ship
from indirect.ships.sequence import sequence_from
from indirect.studies import journal
from indirect.studies.family import Family, Member
from indirect.studies.leg_families import LegFamily, TransferFamily
from indirect.studies.points import Axis, Point
from indirect.studies.ship_family import ShipFamily


@dataclass(frozen=True, eq=False)
class Study:
    """The points of a sweep: in order along one axis, or row by row on a grid.

    Attributes:
        cost_name: What each point's cost is, with its unit, such as `propellant_kg`.
        time_name: The same for the times of its burns.
    """

    axes: tuple[Axis, ...]
    points: tuple[Point, ...] = field(repr=False)
    cost_name: str
    time_name: str
    _make_family: Callable[[], Family] = field(repr=False)

    @property
    def events(self) -> tuple[Point, ...]:
        """The solved points where an arc or a bound changes, or the family folds or ends."""
        return tuple(point for point in self.points if point.event and point.status is Status.OK)

    def solution(self, index: int) -> LegResult | TransferResult | ShipResult:
        """A point in full, as the solver of its subject would return it."""
        return self._family.result(self._member(self.points[index]))

    @cached_property
    def _family(self) -> Family:
        return self._make_family()

    def _member(self, point: Point) -> Member:
        values = {axis.parameter: x for axis, x in zip(self.axes, point.values, strict=True)}
        if point.status is not Status.OK:
            raise InputError(f"the point at {values} is {point.status}", "choose one that is ok")
        if (member := self._family.restored(values, point._record)) is None:
            raise InputError(
                f"the saved solution at {values} does not solve its problem",
                "choose a neighbouring point, or give the model that the study was made with",
            )
        return member


def load_study(directory: str | Path, model: Model | None = None) -> Study:
    """Open the folder of a sweep, finished or not.

    Only `Study.solution` and continuing need the `model` of a `Transfer`.
    """
    header, points = journal.read(Path(directory, journal.NAME))
    axes = tuple(Axis(**axis) for axis in header["axes"])
    names = header["cost_name"], header["time_name"]
    return Study(
        axes, tuple(points), *names, lambda: _family(header["kind"], header["subject"], model)
    )


def _family(kind: str, subject: dict[str, Any], model: Model | None) -> Family:
    if kind == LegFamily.kind:
        return LegFamily(Leg(**subject))
    if kind == TransferFamily.kind:
        if model is None or [str(state) for state in model.states] != subject["states"]:
            cause = f"the study is in a model with the states {', '.join(subject['states'])}"
            raise InputError(cause, "pass that model to load_study")
        numbers = {name: value for name, value in subject.items() if name != "states"}
        return TransferFamily(Transfer(model, **numbers))
    sequence = sequence_from(subject["ships"])
    catalog = catalog_of([Body(**body) for body in subject["asteroids"]], "the saved study")
    rules = replace(RULES[subject["rules"]], **subject["numbers"])  # type: ignore[type-var]
    return ShipFamily(fly_ship(sequence, catalog, rules=rules, free_epochs=subject["free_epochs"]))
