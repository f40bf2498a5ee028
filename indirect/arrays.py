"""Names for arrays, and the length of a vector."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
SPACE = 3  # as in `costates.layout`, which a verifier does not load


class Columns(ABC):
    """Arrays with a row for each sample. Iterating gives the rows, which is what pandas takes."""

    @abstractmethod
    def columns(self) -> dict[str, Floats]:
        """Each number under a name of its own."""

    def __iter__(self) -> Iterator[dict[str, float]]:
        columns = self.columns()
        rows = zip(*(each.tolist() for each in columns.values()), strict=True)
        return (dict(zip(columns, row, strict=True)) for row in rows)
