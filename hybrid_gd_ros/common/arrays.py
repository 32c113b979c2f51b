"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = "np.ndarray[Any, Any]"
Matrix: TypeAlias = Any  # a dense array or a scipy CSR matrix
