"""The two standard tests for volatility clustering left in residuals."""

import warnings

import numpy as np
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from qfa_kernel.arrays import FloatArray

_LAGS = 10


def clustering_p_values(residuals: FloatArray) -> tuple[float, float]:
    """Ljung-Box on the squares and Engle's ARCH-LM, at 10 lags or a third of the length."""
    lags = min(_LAGS, len(residuals) // 3)
    squares = residuals**2
    if np.ptp(squares[lags:]) <= 1e-6 * squares.max():
        return 1.0, 1.0  # Residuals of one size cannot cluster, and both statistics are 0/0.
    with warnings.catch_warnings(action="ignore"):
        ljung_box = acorr_ljungbox(squares, lags=[lags])["lb_pvalue"].iloc[0]
        arch_lm = het_arch(residuals / np.sqrt(squares.mean()), nlags=lags)[1]
    return float(ljung_box), float(arch_lm)
