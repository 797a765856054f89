"""The quantile Fourier transform, and the series and covariances that follow from it.

Everything here starts from a periodogram computed with `end_frequencies=True`, and needs NumPy
alone. Arrays have one column for each level.
"""

import numpy as np
from numpy.typing import NDArray

from qfa_kernel.arrays import FloatArray
from qfa_kernel.errors import QfaError
from qfa_kernel.spectra.ordinary import cross_covariance
from qfa_kernel.spectra.periodogram import QuantilePeriodogram

ComplexArray = NDArray[np.complex128]


def quantile_transform(periodogram: QuantilePeriodogram) -> ComplexArray:
    """z_k = n/2 (A - iB) for k = 0..n//2; n times the quantile at 0, and n A at frequency 1/2."""
    if not periodogram.options.end_frequencies:
        raise QfaError("This needs a periodogram computed with the end frequencies, 0 and 1/2.")
    n = periodogram.n
    intercept, cosine, sine = np.moveaxis(periodogram.coefficients, -1, 0)
    transform = n / 2 * (cosine - 1j * sine)
    if n % 2 == 0:
        transform[-1] = n * cosine[-1]
    # At a level inside a block of ties no wave improves the fit, whatever the coefficients are.
    transform[:, periodogram.empty_levels] = 0
    transform[0] = n * intercept[0]
    return transform


def quantile_series(periodogram: QuantilePeriodogram) -> FloatArray:
    """The inverse transform at t = 1..n. Its mean is the quantile, in the data's units."""
    transform = quantile_transform(periodogram)
    series = np.roll(centred_series(transform, periodogram.n), -1, axis=0)
    return series + transform[0].real / periodogram.n


def centred_series(transform: ComplexArray, n: int) -> FloatArray:
    """The inverse transform less its mean: exactly 0 at a level that has no waves.

    It runs over t = 0..n-1, where t = 0 repeats t = n. Covariances are taken in this order, as
    in the R package qfa; the order t = 1..n would change one product at each lag.
    """
    waves = transform.copy()
    waves[0] = 0
    return np.fft.irfft(waves, n, axis=0)


def quantile_autocovariance(periodogram: QuantilePeriodogram, max_lag: int) -> FloatArray:
    """Of the quantile series, with divisor n, at lags 0..max_lag, or 0..n-1 if that is fewer."""
    series = centred_series(quantile_transform(periodogram), periodogram.n)
    return cross_covariance(series, series, max_lag)


def quantile_autocorrelation(periodogram: QuantilePeriodogram, max_lag: int) -> FloatArray:
    """The autocovariance over its value at lag 0. An empty level is 0 at every lag."""
    covariances = quantile_autocovariance(periodogram, max_lag)
    return ratio(covariances, covariances[0])


def ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """top / bottom, and 0 wherever bottom is not positive."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
