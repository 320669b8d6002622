"""Short names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.inexact[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
