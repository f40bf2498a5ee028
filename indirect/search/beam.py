"""Beam search over nodes of any kind."""

from collections.abc import Callable, Iterator

import numpy as np

_WITH_DUPLICATES = 6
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


def lineage(layers: list[np.ndarray], index: int) -> np.ndarray:
    """The nodes from the first layer down to one in the last."""

    def upward(index: int) -> Iterator[np.ndarray]:
        for layer in reversed(layers):
            yield layer[index : index + 1]
            index = int(layer["parent"][index])

    return np.concatenate([*upward(index)][::-1])
