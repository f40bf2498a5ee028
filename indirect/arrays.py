"""Names for arrays, and the length of a vector."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
SPACE = 3  # as in `costates.layout`, which a verifier does not load
