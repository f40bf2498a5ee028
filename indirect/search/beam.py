"""Beam search over nodes of any kind."""

from collections.abc import Callable
from typing import Any

import numpy as np

from costates.jit import internal

_WITH_DUPLICATES = 6  # widths of children to sort, so that one is left without duplicates; by trial
NODE_FIELDS = [("parent", np.int64), ("key", np.int64), ("rank", np.float64)]
"""Each node has its parent's index, a key shared by its equivalents, and a rank (low wins)."""


def beam_search(
    roots: np.ndarray, expand: Callable[[np.ndarray, int], np.ndarray], width: int, depth: int
) -> list[np.ndarray]:
    """The layers of nodes below `roots`, each the best first, down to `depth` or a dead end.

    `expand` gives the children of a layer, and is told how many layers there are so far.
    """
    layers, nodes = [], roots
    for level in range(depth):
        children = expand(nodes, level)
        if len(children) == 0:
            break
        ranks, last = children["rank"], min(_WITH_DUPLICATES * width, len(children) - 1)
        likely = np.flatnonzero(ranks <= np.partition(ranks, last)[last])
        order = likely[np.argsort(ranks[likely], kind="stable")]
        _, firsts = np.unique(children["key"][order], return_index=True)
        nodes = children[order[np.sort(firsts)[:width]]]
        layers.append(nodes)
    return layers


def no_children(nodes: np.ndarray, count: int) -> np.ndarray:
    """Room for each node's best `count` children, whose ranks start infinite."""
    children = np.zeros((len(nodes), count), nodes.dtype)
    children["rank"], children["parent"] = np.inf, np.arange(len(nodes))[:, None]
    return children


@internal
def inherit(children: np.ndarray, index: int, parent: Any, level: int) -> int:
    """Give a child its parent's `path` and then its own `body`. Returns the worst child now."""
    child = children[index]
    for visit in range(level):
        child.path[visit] = parent.path[visit]
    child.path[level] = child.body
    for other in range(len(children)):
        index = other if children[other].rank > children[index].rank else index
    return index


@internal
def is_unvisited(node: Any, level: int, body: int) -> bool:
    """Whether a body is missing from a node's `path`."""
    is_new = True
    for visit in range(level):
        is_new &= node.path[visit] != body
    return is_new


def lineage(layers: list[np.ndarray], index: int) -> np.ndarray:
    """The nodes from the first layer down to one in the last."""
    nodes = []
    for layer in reversed(layers):
        nodes.append(layer[index : index + 1])
        index = int(layer["parent"][index])
    return np.concatenate(nodes[::-1])
