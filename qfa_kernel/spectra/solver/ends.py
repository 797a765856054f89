"""Frequencies 0 and 1/2, where the regression reduces to plain quantiles."""

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.spectra.solver.problem import quantile_ranks


def solve_end(x: FloatArray, k: int, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Loss saved (1, m) and coefficients (1, m, 3). These fits never cross."""
    overall = np.sort(x)[quantile_ranks(len(x), levels)]
    saved, fits = np.zeros(len(levels)), np.zeros((len(levels), 3))
    fits[:, 0] = overall
    if k == 0:
        return saved[None], fits[None]
    # The fit is λ + A at even t and λ - A at odd t, so each half gets its own quantile.
    halves = np.sort(x[1::2]), np.sort(x[::2])
    even, odd = (half[quantile_ranks(len(half), levels)] for half in halves)
    for j, level in enumerate(levels):
        saved[j] = _loss_saved(halves[0], level, overall[j], even[j])
        saved[j] += _loss_saved(halves[1], level, overall[j], odd[j])
    flat = saved <= 1e-15 * len(x) * np.abs(even - odd)
    saved[flat] = 0
    fits[~flat, 0] = (even + odd)[~flat] / 2
    fits[~flat, 1] = (even - odd)[~flat] / 2
    return saved[None], fits[None]


def _loss_saved(values: FloatArray, level: float, old: float, new: float) -> float:
    """By moving a constant fit. Values beyond both count alike, so outliers add no rounding."""
    low, high = min(old, new), max(old, new)
    between = np.clip(values, low, high) - low
    return float(np.sign(new - old) * (between.sum() - (1 - level) * len(values) * (high - low)))
