"""A series made ready for the solver: scaled, sorted and with its ties broken."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qfa_kernel.arrays import FloatArray

IntArray = NDArray[np.int64]

_NEGLIGIBLE_ORDINATE = 1e-9


class Problem(NamedTuple):
    """What all frequencies share. Points are numbered by rank."""

    exact: FloatArray
    """The sorted values, from which results are computed."""
    nudged: FloatArray
    """The same with a minute random nudge, from which pivots are chosen."""
    times: IntArray
    cosines: FloatArray
    """cos(2πp/n) for each phase p = 0..n-1."""
    sines: FloatArray
    counts: FloatArray
    """n·level: how many points lie below each level's fit."""
    ranks: IntArray
    """The point that is each level's plain quantile."""
    slope_tolerance: float
    """The rounding error to allow for in a sum of n regressors."""
    negligible: float
    """Ordinates up to this are rounding error."""


class Units(NamedTuple):
    """data = (centre + standardised) · 2^exponent; powers of two scale without rounding."""

    centre: float
    exponent: int


def standardise(series: FloatArray) -> tuple[FloatArray, Units]:
    exponent = int(np.frexp(np.abs(series).max())[1])
    scaled = np.ldexp(series, -exponent)
    centre = float(np.partition(scaled, len(scaled) // 2)[len(scaled) // 2])
    return scaled - centre, Units(centre, exponent)


def prepare(x: FloatArray, levels: FloatArray, nudge: float) -> Problem:
    """`x` is standardised and not constant; `nudge` is relative to each value's size."""
    n = len(x)
    random = np.random.default_rng(0)
    shuffled = random.permutation(n)  # Tied values in time order would look like a trend.
    order = shuffled[np.argsort(x[shuffled], kind="stable")]
    exact = x[order]
    # The median keeps outliers from setting the scale; the deviation covers mostly-zero data.
    spread = min(float(np.median(np.abs(exact[exact != 0]))), float(exact.std()))
    nudged = np.sort(exact + nudge * (np.abs(exact) + spread) * random.uniform(-1, 1, n))
    angles = 2 * np.pi / n * np.arange(n)
    return Problem(
        exact=exact,
        nudged=nudged,
        times=order.astype(np.int64) + 1,
        cosines=np.cos(angles),
        sines=np.sin(angles),
        counts=n * levels,
        ranks=quantile_ranks(n, levels),
        slope_tolerance=1e-13 + 1e-15 * n**1.5,
        negligible=_NEGLIGIBLE_ORDINATE * spread,
    )


def quantile_ranks(n: int, levels: FloatArray) -> IntArray:
    """Where each level's quantile stands among n sorted values; the lower one if two will do."""
    return np.maximum(np.ceil(n * levels * (1 - 1e-15)).astype(np.int64) - 1, 0)
