import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz
from statsmodels.tsa.stattools import acf, acovf

from qfa_kernel.errors import QfaError
from qfa_kernel.models.process import Process
from qfa_kernel.spectra.options import level_grid
from qfa_kernel.spectra.periodogram import quantile_periodogram
from qfa_kernel.spectra.quantile_series import quantile_autocorrelation, quantile_series
from qfa_kernel.spectra.smoothing import autoregressive_spectrum, lag_window_spectrum

LEVELS = (0.21, 0.49, 0.77)
SMOOTHERS = [lag_window_spectrum, autoregressive_spectrum]


def periodogram_of(n, phi=(0.5, -0.6), levels=LEVELS):
    x = Process(mu=7, phi=phi).simulate(n, np.random.default_rng(n))
    return x, quantile_periodogram(x, levels, end_frequencies=True)


def series_from_time_0(periodogram):
    return np.roll(quantile_series(periodogram), 1, axis=0).T


def autoregression(series, order):
    covariances = acovf(series, nlag=order)
    phi = solve_toeplitz(covariances[:-1], covariances[1:])
    return phi, covariances[0] - phi @ covariances[1:]


@pytest.mark.parametrize("n", [60, 61])
def test_the_quantile_series_is_the_quantile_plus_every_fitted_wave(n):
    x, periodogram = periodogram_of(n)
    series = quantile_series(periodogram)
    correlations = quantile_autocorrelation(periodogram, 99)
    for j, level in enumerate(LEVELS):
        waves = sum(
            periodogram.wave(k, j) - periodogram.coefficients[k, j, 0] for k in range(1, n // 2 + 1)
        )
        assert series[:, j] == pytest.approx(np.quantile(x, level, method="inverted_cdf") + waves)
        assert correlations[:, j] == pytest.approx(acf(np.roll(series[:, j], 1), nlags=n - 1))


@pytest.mark.parametrize("max_lag", [1, 7, 45, 59])
def test_the_lag_window_equals_its_defining_sum(max_lag):
    _, periodogram = periodogram_of(60)
    spectrum = lag_window_spectrum(periodogram, max_lag)
    lags = np.arange(-max_lag, max_lag + 1)
    weights = np.cos(2 * np.pi * np.outer(spectrum.frequencies, lags))
    weights *= (1 + np.cos(np.pi * lags / max_lag)) / 2
    for series, values in zip(series_from_time_0(periodogram), spectrum.values.T, strict=True):
        assert values == pytest.approx(np.maximum(weights @ acovf(series)[abs(lags)], 0))


@pytest.mark.parametrize("order", [1, 2, 9])
def test_the_autoregressive_spectrum_solves_the_yule_walker_equations(order):
    _, periodogram = periodogram_of(120)
    spectrum = autoregressive_spectrum(periodogram, order)
    for series, values in zip(series_from_time_0(periodogram), spectrum.values.T, strict=True):
        phi, variance = autoregression(series, order)
        response = freqz(variance**0.5, [1, *-phi], spectrum.frequencies, fs=1)[1]
        assert values == pytest.approx(abs(response) ** 2)


@pytest.mark.parametrize("phi", [(), (0.6,), (0.5, -0.6)])
def test_the_default_order_has_the_least_mean_aic(phi):
    _, periodogram = periodogram_of(501, phi, level_grid(0.1, 0.9, 0.1))
    series = series_from_time_0(periodogram)
    aic = [501 * np.log(series.var(axis=1)).mean()] + [
        501 * np.mean([np.log(autoregression(y, p)[1]) for y in series]) + 2 * p
        for p in range(1, 27)
    ]
    order = autoregressive_spectrum(periodogram).lags
    assert order == np.argmin(aic)
    # A quantile series is the autoregression plus noise of its own, which takes further lags.
    assert order >= len(phi) if phi else order == 0


@pytest.mark.parametrize("smooth", SMOOTHERS)
def test_the_defaults_find_a_peak(smooth):
    spectrum = smooth(periodogram_of(501)[1])
    assert spectrum.frequencies[spectrum.values.argmax(axis=0)] == pytest.approx(0.197, abs=0.03)
    assert spectrum.normalised.sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize("smooth", SMOOTHERS)
def test_smoothing_across_levels_evens_shapes_and_keeps_sizes(smooth):
    _, periodogram = periodogram_of(201, levels=level_grid(0.05, 0.95, 0.02))
    raw, smoothed = smooth(periodogram, 8), smooth(periodogram, 8, 0.05)
    assert np.diff(smoothed.normalised).std() < np.diff(raw.normalised).std() / 2
    assert smoothed.values.sum(axis=0) == pytest.approx(raw.values.sum(axis=0), rel=0.02)
    assert smooth(periodogram, 8, 1e-4).values == pytest.approx(raw.values)


@pytest.mark.parametrize("smooth", SMOOTHERS)
def test_an_empty_level_stays_empty_and_leaves_the_others_alone(smooth):
    rng = np.random.default_rng(1)
    x = 0.1 + rng.normal(size=101) * (rng.random(101) < 0.3)
    with_empty = quantile_periodogram(x, [0.1, 0.5, 0.9], end_frequencies=True)
    without = quantile_periodogram(x, [0.1, 0.9], end_frequencies=True)
    spectrum = smooth(with_empty, None, 0.3)
    assert not spectrum.values[:, 1].any()
    assert np.isnan(spectrum.normalised[:, 1]).all()
    assert spectrum.values[:, ::2] == pytest.approx(smooth(without, None, 0.3).values)
    assert not quantile_autocorrelation(with_empty, 5)[:, 1].any()
    assert not smooth(quantile_periodogram(x, [0.5], end_frequencies=True)).values.any()


@pytest.mark.parametrize("smooth", SMOOTHERS)
def test_bad_settings_are_refused(smooth):
    x, periodogram = periodogram_of(30)
    for settings in [(30,), (-1,), (2.5,), (3, -0.1), (3, np.nan)]:
        with pytest.raises(QfaError, match="must be"):
            smooth(periodogram, *settings)
    with pytest.raises(QfaError, match="end frequencies"):
        smooth(quantile_periodogram(x, LEVELS))
