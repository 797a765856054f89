"""The four spectral measures of Li (2020), section 3.

Spectra are (runs, frequencies, levels) arrays. The data go through the same code, in the same
precision, as the simulated runs.
"""

import numpy as np

from qfa_kernel.arrays import Float32Array, FloatArray

MEASURES = ("ks_max", "wl_max", "ks_mean", "wl_mean")

# One ordinate of zero would otherwise make WL infinite.
RATIO_FLOOR = 1e-6


def normalise(spectra: Float32Array) -> Float32Array:
    """Each level summing to 1. A level that is zero throughout stays zero."""
    totals = sum_over_frequencies(spectra)[:, None, :]
    totals[totals == 0] = 1
    return spectra / totals


def sum_over_frequencies(spectra: Float32Array) -> Float32Array:
    # A matrix product is several times as fast as sum() along a middle axis.
    return np.ones(spectra.shape[1], np.float32) @ spectra


def cumulative_gaps(normalised: Float32Array, target: Float32Array) -> Float32Array:
    """Q - M at every frequency and level."""
    gaps = normalised - target
    np.cumsum(gaps, axis=1, out=gaps)
    gaps[:, -1] = 0  # both end at 1; a region of that frequency alone would test rounding error
    return gaps


def divergences(spectra: Float32Array, target: Float32Array) -> Float32Array:
    """d(r) = r - log r - 1, with r = q / m, at every frequency and level."""
    ratios = spectra / target
    np.maximum(ratios, RATIO_FLOOR, out=ratios)
    ratios -= np.log(ratios)
    ratios -= 1
    return ratios


def ks_by_level(gaps: Float32Array) -> Float32Array:
    """From the gaps at the frequencies of a region."""
    return np.abs(gaps).max(axis=1) * np.float32(np.sqrt(gaps.shape[1]))


def wl_by_level(terms: Float32Array) -> Float32Array:
    """From the divergences at the frequencies of a region."""
    return sum_over_frequencies(terms) / np.float32(np.sqrt(terms.shape[1]))


def aggregate(by_level: FloatArray) -> FloatArray:
    """From (runs, KS and WL, levels) to (runs, 4), in the order of MEASURES."""
    return np.concatenate([by_level.max(axis=2), by_level.mean(axis=2)], axis=1)
