"""Names for the array types that cross module borders."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating]
Float32Array = NDArray[np.float32]
BoolArray = NDArray[np.bool_]
DateArray = NDArray[np.datetime64]
