"""Tell how two neighbouring solutions differ in kind."""

from collections.abc import Iterable, Iterator

import numpy as np

from indirect.studies.family import Burns, Member
from indirect.studies.points import Event, EventKind, Point, with_events

_TOUCHING = 1e-9  # an arc this short is rounding
_FOLD = Event(EventKind.FOLD, "the family folds back")


def changes(before: Member, after: Member) -> list[Event]:
    """What happens between two solutions; nothing if they are of one kind."""
    old, new, found = before.structure, after.structure, []
    for name, (burns, span) in new.legs.items():
        if words := _arc_change(_arcs(*old.legs[name]), _arcs(burns, span)):
            found.append(Event(EventKind.ARC, f"{name}: {words}" if name else words))
    for bounds, state in ((new.bounds - old.bounds, "active"), (old.bounds - new.bounds, "slack")):
        found += [Event(EventKind.BOUND, f"{bound} becomes {state}") for bound in sorted(bounds)]
    if after.has_jumped:
        found.append(Event(EventKind.RIVAL, "the family is lost, and the study jumps to another"))
    # The second-order test can change only where the shooting equations are singular.
    if before.is_rising != after.is_rising or before.orientation != after.orientation:
        was, is_now = (getattr(each.solution, "is_local_minimum", None) for each in (before, after))
        if None not in (was, is_now) and was != is_now:
            words = "is a local minimum again" if is_now else "stops being a local minimum"
            found.append(Event(EventKind.MINIMUM, f"the family {words}"))
    return found


def differ(before: Member, after: Member) -> bool:
    """Whether an event, a fold included, may lie between two solutions."""
    has_tangents = before.tangent is not None and after.tangent is not None
    return (has_tangents and before.is_rising != after.is_rising) or bool(changes(before, after))


def with_folds(value: float, points: Iterable[Point]) -> Iterator[Point]:
    """Mark the points, after one at `value`, where the parameter turns back."""
    held = None
    for point in points:
        if held:
            turns = bool((held.values[0] - value) * (point.values[0] - held.values[0]) < 0)
            yield with_events(held, _FOLD) if turns else held
            value = held.values[0]
        held = point
    yield from [held] if held else []


def _arcs(burns: Burns, span: tuple[float, float]) -> list[tuple[str, float, float]]:
    edges = [span[0], *np.ravel(burns).tolist(), span[1]]
    arcs = [("burn" if n % 2 else "coast", edges[n], edges[n + 1]) for n in range(len(edges) - 1)]
    return [arc for arc in arcs if arc[2] - arc[1] > _TOUCHING]


def _arc_change(old: list[tuple[str, float, float]], new: list[tuple[str, float, float]]) -> str:
    if len(old) == len(new):
        return "" if old[0][0] == new[0][0] else "arcs change at both ends"
    kind, start, end = min(new if len(new) > len(old) else old, key=lambda arc: arc[2] - arc[1])
    return f"a {kind} {'appears' if len(new) > len(old) else 'vanishes'} at {(start + end) / 2:.6g}"
