"""Keep the estimated legs beside the store, so that a rerun need not make them again.

The file is only a cache. One that is damaged, or from other code or asteroids, is written anew.
"""

from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from indirect.files.atomic import atomic_path

NAME = "estimated_legs.npz"


def read_legs(path: Path, key: str) -> list[np.ndarray]:
    """The legs of the first pairs, if they were written under this key."""
    with (
        suppress(OSError, EOFError, ValueError, KeyError, BadZipFile),
        path.open("rb") as file,
        np.load(file) as content,
    ):
        if content["key"] == key:
            return np.split(content["legs"], np.cumsum(content["counts"])[:-1])
    return []


def write_legs(path: Path, key: str, legs: list[np.ndarray]) -> None:
    """Write each pair's legs."""
    with atomic_path(path) as draft:
        np.savez(draft, key=key, legs=np.concatenate(legs), counts=[len(each) for each in legs])
