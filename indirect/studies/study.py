"""A study's results, in memory or loaded from its folder."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import msgspec

from costates.model import Model
from indirect.astro.bodies import Body
from indirect.astro.catalog import catalog_of
from indirect.errors import InputError
from indirect.files.stored import Number, blaming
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
    _journal: Path | None = field(default=None, repr=False)
    _inputs: tuple[object, ...] = field(default=(), repr=False)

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
        family = self._family
        with blaming(self._journal):
            member = family.restored(values, point._record)
        if member is None:
            raise InputError(
                f"the saved solution at {values} does not solve its problem",
                "choose a neighbouring point, or give the model that the study was made with",
                path=self._journal,
            )
        return member


def load_study(directory: str | Path, model: Model | None = None) -> Study:
    """Open the folder of a sweep, finished or not.

    Only `Study.solution` and continuing need the `model` of a `Transfer`.
    """
    header, axes, points = journal.read(path := Path(directory, journal.NAME))
    with blaming(path, 1):
        make_family = _family_maker(header["kind"], header["subject"], model, path)
    names = header["cost_name"], header["time_name"]
    return Study(axes, tuple(points), *names, make_family, path)


def _family_maker(
    kind: str, subject: dict[str, Any], model: Model | None, path: Path
) -> Callable[[], Family]:
    """Read a subject now, but leave what is slow, or needs the model, until it is wanted."""
    if kind == LegFamily.kind:
        return partial(LegFamily, Leg(**subject))
    if kind == TransferFamily.kind:
        states = msgspec.convert(subject["states"], list[str])
        numbers = {name: value for name, value in subject.items() if name != "states"}
        return partial(_transfer_family, model, states, numbers, path)
    sequence = sequence_from(subject["ships"])
    bodies = msgspec.convert(subject["asteroids"], list[Body])
    rules = RULES[subject["rules"]]
    rules = replace(rules, **msgspec.convert(subject["numbers"], dict[str, Number]))  # type: ignore[type-var]
    catalog, free_epochs = catalog_of(bodies, "the saved study"), subject["free_epochs"]

    def ship_family() -> Family:
        with blaming(path, 1):
            ship = fly_ship(sequence, catalog, rules=rules, free_epochs=free_epochs)
        return ShipFamily(ship)

    return ship_family


def _transfer_family(
    model: Model | None, states: list[str], numbers: dict[str, Any], path: Path
) -> Family:
    if model is None or [str(state) for state in model.states] != states:
        cause = f"the study is in a model with the states {', '.join(states)}"
        raise InputError(cause, "pass that model to load_study", path=path)
    with blaming(path, 1):
        return TransferFamily(Transfer(model, **numbers))
