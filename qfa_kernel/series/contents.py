"""Whether a column holds prices, returns or something else."""

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.series import names


def wanders(values: FloatArray) -> bool:
    """Whether each value stays near the one before, as a random walk's does."""
    if len(values) < 5 or np.ptp(values) == 0:
        return False
    scaled = values / np.abs(values).max()
    # Von Neumann's ratio: 2 for noise, about 6/n for a random walk.
    ratio = np.mean(np.diff(scaled) ** 2) / np.var(scaled)
    return bool(ratio < np.clip(30 / len(values), 0.03, 0.9))


def named_as_price(name: str) -> bool:
    return names.closing_rank(name) in (0, 1, 2, 5)


def holds_returns(name: str, values: FloatArray, dated: bool) -> bool:
    """Both signs about a mean near zero, with a telling name or the size of dated returns."""
    if len(values) < 2 or not values.min() < 0 < values.max() or wanders(values):
        return False
    if names.mentions(name, names.RETURN) or "%" in name:
        return True
    if not dated or np.abs(values).max() > 1:
        return False
    return bool(values.std() < 0.1 and abs(values.mean()) < values.std() / 2)
