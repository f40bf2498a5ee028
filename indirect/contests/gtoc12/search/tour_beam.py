"""Tours from two beam searches: one side chooses the bodies, and the other their order."""

import math
from typing import Any

import numpy as np

from costates.jit import compiled, internal
from indirect.arrays import Integers
from indirect.contests.gtoc12.search.tables import HOP_LENGTHS, OUTWARD, SHORTEST_HOP, Tables
from indirect.search.beam import NODE_FIELDS, beam_search, lineage

_NODE = np.dtype(
    [
        *NODE_FIELDS,
        ("cost", np.float64),
        ("links", np.float64),  # a guess at the hops of the side that is not being searched
        ("end", np.float64),  # and at its leg from home
        ("visited", np.int64),
        ("allowed", np.int64),
        ("final", np.int64),  # the body to end on, or _ANY
        ("body", np.int64),
        ("step", np.int64),
    ]
)
_ANY = -1
_SET_HASH, _ALLOWED_HASH, _KEY_BASE = 1_000_003, 8_191, 64  # primes; and above any body or step
# The rest are by trial.
_WIDTH, _SETS = 2500, 500  # of each beam, and the sets of bodies that go on to the second
_STEPS_ALIKE = 3  # nodes that differ only by so few steps count as one
_LINK_OPTIMISM = 1.1  # an order cannot use every body's best link
_DEAREST_GUESS = 400.0  # for a hop of the other side, in step costs


@internal
def _guess_other_side(tables: Tables, side: int, parent: Any, child: Any) -> None:
    links, link = tables.links[1 - side], _DEAREST_GUESS * tables.step_cost
    for body in range(len(tables.penalties)):
        if parent.visited >> body & 1:
            link = min(link, links[body, child.body], links[child.body, body])
    child.links = parent.links + (_LINK_OPTIMISM * link if parent.visited else 0.0)


@internal
def _extend(
    tables: Tables, parent: Any, child: Any, body: int, step: int, cost: float, to_come: int
) -> None:
    child.body, child.step, child.visited = body, step, parent.visited | 1 << body
    child.allowed, child.final, child.end = parent.allowed, parent.final, parent.end
    child.cost = parent.cost + cost + tables.step_cost * step
    child.links = parent.links * to_come / (to_come + 1)
    mixed = child.visited * _SET_HASH + child.allowed * _ALLOWED_HASH + child.final
    child.key = (mixed * _KEY_BASE + body) * _KEY_BASE + step // _STEPS_ALIKE


@compiled
def _expand(
    tables: Tables,
    price: float,
    side: int,
    to_come: int,
    best_ends: np.ndarray,
    nodes: np.ndarray,
    children: np.ndarray,
) -> int:
    """Write each node's children, with `to_come` visits after them, and return their number."""
    count, delay = 0, (to_come + 1) * tables.step_cost
    for index in range(len(nodes)):
        parent = nodes[index]
        for body in range(len(tables.penalties)):
            is_open = (parent.allowed & ~parent.visited) >> body & 1
            if not is_open or (parent.final != _ANY and (body == parent.final) != (to_come == 0)):
                continue
            first = count
            if parent.visited == 0:
                for k in range(tables.ends.shape[2]):
                    cost = price * tables.weights[side, k] * tables.ends[side, body, k]
                    if cost < math.inf:
                        _extend(tables, parent, children[count], body, k, cost, to_come)
                        count += 1
            elif tables.links[side, parent.body, body] < math.inf:
                changes = tables.hops[side, parent.body, body, parent.step]
                weight, best = price * tables.weights[side, parent.step], 0
                for n in range(HOP_LENGTHS):
                    if weight * changes[n] + delay * n < weight * changes[best] + delay * best:
                        best = n
                if changes[best] < math.inf:
                    step, cost = parent.step + SHORTEST_HOP + best, weight * changes[best]
                    _extend(tables, parent, children[count], body, step, cost, to_come)
                    count += 1
            for child in children[first:count]:
                if parent.final == _ANY:
                    _guess_other_side(tables, side, parent, child)
                    child.end = min(parent.end, best_ends[body])
                    child.cost += tables.penalties[body]
                child.parent, later = index, to_come * tables.step_cost * child.step
                child.rank = child.cost + child.links + child.end + later
    return count


def _search(
    tables: Tables, price: float, side: int, roots: np.ndarray, visits: int
) -> list[np.ndarray]:
    other, steps = 1 - side, np.arange(tables.ends.shape[2])
    costs = price * tables.weights[other] * tables.ends[other] + visits * tables.step_cost * steps
    best_ends, openings = costs.min(axis=1), np.isfinite(tables.ends[side]).sum(axis=1).max()

    def expand(nodes: np.ndarray, level: int) -> np.ndarray:
        room = len(nodes) * len(tables.penalties) * (1 if level else int(openings))
        children = np.empty(room, _NODE)
        count = _expand(tables, price, side, visits - 1 - level, best_ends, nodes, children)
        return children[:count]

    return beam_search(roots, expand, _WIDTH, visits)


def beam_tours(tables: Tables, price: float, side: int, visits: int, count: int) -> list[Integers]:
    """Up to `count` tours of different sets, each as its outward and homeward route.

    Both routes end on the same body, where the ship waits. `side` is searched first.
    """
    root = np.zeros(1, _NODE)
    root["allowed"], root["final"] = (1 << len(tables.penalties)) - 1, _ANY
    root["end"] = 2 * _DEAREST_GUESS * tables.step_cost
    chosen = _search(tables, price, side, root, visits)
    if len(chosen) < visits:
        return []
    _, firsts = np.unique(chosen[-1][["visited", "body"]], return_index=True)
    firsts = np.sort(firsts)[:_SETS]
    roots = chosen[-1][firsts]
    roots["allowed"], roots["final"] = roots["visited"], roots["body"]
    roots["visited"], roots["end"] = 0, 0.0
    ordered = _search(tables, price, 1 - side, roots, visits)
    if len(ordered) < visits:
        return []
    tours = []
    for index in np.sort(np.unique(ordered[-1]["visited"], return_index=True)[1])[:count]:
        second = lineage(ordered, index)
        routes = [lineage(chosen, firsts[second["parent"][0]])["body"], second["body"]]
        tours.append(np.array(routes if side == OUTWARD else routes[::-1]))
    return tours
