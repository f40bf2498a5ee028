"""Put into words how two neighbouring solutions differ in kind."""

import numpy as np

from indirect.studies.family import Burns, Member

_TOUCHING = 1e-9


def changes(before: Member, after: Member) -> str:
    """What happens between two solutions; nothing if they are of one kind."""
    old, new, found = before.structure, after.structure, []
    for name, (burns, span) in new.legs.items():
        if words := _arc_change(_arcs(*old.legs[name]), _arcs(burns, span)):
            found.append(f"{name}: {words}" if name else words)
    found += [f"{bound} becomes active" for bound in sorted(new.bounds - old.bounds)]
    found += [f"{bound} becomes slack" for bound in sorted(old.bounds - new.bounds)]
    if before.tangent is not None and after.tangent is not None:
        found += ["the family folds back"] * (before.is_rising != after.is_rising)
    return "; ".join(found)


def _arcs(burns: Burns, span: tuple[float, float]) -> list[tuple[str, float, float]]:
    edges = [span[0], *np.ravel(burns).tolist(), span[1]]
    arcs = [("burn" if n % 2 else "coast", edges[n], edges[n + 1]) for n in range(len(edges) - 1)]
    return [arc for arc in arcs if arc[2] - arc[1] > _TOUCHING]


def _arc_change(old: list[tuple[str, float, float]], new: list[tuple[str, float, float]]) -> str:
    if len(old) == len(new):
        return "" if old[0][0] == new[0][0] else "arcs change at both ends"
    kind, start, end = min(new if len(new) > len(old) else old, key=lambda arc: arc[2] - arc[1])
    return f"a {kind} {'appears' if len(new) > len(old) else 'vanishes'} at {(start + end) / 2:.6g}"
