import numpy as np
import pytest

from qfa_kernel.errors import QfaError
from qfa_kernel.models.process import Process
from qfa_kernel.spectra.coherence import (
    coherence,
    coherence_thresholds,
    cross_periodogram,
    quantile_coherence,
)
from qfa_kernel.spectra.options import level_grid
from qfa_kernel.spectra.periodogram import quantile_periodogram
from qfa_kernel.spectra.quantile_series import quantile_autocovariance
from qfa_kernel.spectra.smoothing import lag_window_spectrum

LEVELS = [0.1, 0.5, 0.8]


def periodograms(*series, levels=LEVELS):
    return [quantile_periodogram(x, levels, end_frequencies=True) for x in series]


def noise(n):
    return np.random.default_rng(n).normal(size=(2, n))


def test_matches_the_r_package_qfa(data_folder):
    u, v = np.loadtxt(data_folder / "pair/pair.csv", delimiter=",", skiprows=1).T
    table = np.genfromtxt(data_folder / "pair/pair_spectra.csv", delimiter=",", names=True)
    first, second = periodograms(u, v)
    result = quantile_coherence(u, v, LEVELS)
    ours = {
        "level": np.tile(result.levels, (50, 1)),
        "k": np.tile(result.frequencies[:, None] * len(u), 3),
        "periodogram_u": cross_periodogram(first, first).real,
        "cross_re": cross_periodogram(first, second).real,
        "cross_im": cross_periodogram(first, second).imag,
        "autocovariance_u": quantile_autocovariance(first, 50)[1:],
        "smoothed_u": lag_window_spectrum(first, 12).values,
        "coherence": result.values,
    }
    for name in table.dtype.names:
        assert ours[name].T.ravel() == pytest.approx(table[name], abs=1e-8), name


@pytest.mark.parametrize("bandwidth", [0, 0.2])
def test_a_delayed_copy_is_coherent_and_its_phase_gives_the_delay(bandwidth):
    u = noise(401)[0]
    result = coherence(*periodograms(u, np.roll(u, 1)), 20, bandwidth)
    assert result.values.min() > 0.9
    assert np.abs(result.phase - 2 * np.pi * result.frequencies[:, None]).max() < 0.1


def test_order_and_units_do_not_matter():
    u, v = noise(101)
    result, swapped = quantile_coherence(u, v, LEVELS), quantile_coherence(v, u, LEVELS)
    assert swapped.values == pytest.approx(result.values)
    assert swapped.phase == pytest.approx(-result.phase)
    for scale in (1e-120, 1e120):
        scaled = quantile_coherence(u * scale, (v + 50) * scale, LEVELS)
        assert scaled.values == pytest.approx(result.values)


def test_shared_crashes_show_at_low_levels_only():
    u, v = noise(600)
    crashes = 6.0 * (np.random.default_rng(0).random(600) < 0.15)
    pair = periodograms(u - crashes, v - crashes, levels=[0.13, 0.9])
    beyond = (coherence(*pair).values > coherence_thresholds(*pair).simultaneous).mean(axis=0)
    assert beyond[0] > 0.9
    assert beyond[1] < 0.1


def test_thresholds_hold_their_false_alarm_rates():
    process = Process(phi=(0.4,), a=(0.1,), b=(0.8,))
    rng = np.random.default_rng(0)
    cells, images = [], []
    for seed in range(200):
        series = [process.simulate(128, rng) for _ in range(2)]
        pair = periodograms(*series, levels=level_grid(0.1, 0.9, 0.2))
        values, limits = coherence(*pair).values, coherence_thresholds(*pair, runs=19, seed=seed)
        cells.append(np.mean(values > limits.pointwise))
        images.append(values.max() > limits.simultaneous)
    assert np.mean(cells) == pytest.approx(0.05, abs=0.01)
    assert 3 <= sum(images) <= 19  # The central 99 % of a binomial(200, 0.05).


def test_an_empty_level_has_no_coherence():
    u, v = noise(101)
    pair = periodograms(u, v * (abs(v) > 1))
    result = coherence(*pair, level_bandwidth=0.2)
    assert result.values.any(axis=0).tolist() == [True, False, True]
    assert np.isfinite(result.phase).all()
    assert 0 < coherence_thresholds(*pair, runs=19).pointwise < 1
    assert coherence_thresholds(*periodograms(u, v * (abs(v) > 1), levels=[0.5])).pointwise == 1


def test_a_sharp_peak_leaves_coherence_between_0_and_1():
    u, v = 0.01 * noise(200) + np.cos(0.2 * np.pi * np.arange(200))
    values = quantile_coherence(u, v, LEVELS).values
    assert values.min() >= 0
    assert 0.99 < values.max() <= 1


def test_bad_input_is_refused():
    u, v = noise(40)
    with pytest.raises(QfaError, match="40 and 39"):
        quantile_coherence(u, v[1:], LEVELS)
    with pytest.raises(QfaError, match="from 1 to 39"):
        quantile_coherence(u, v, LEVELS, max_lag=40)
    with pytest.raises(QfaError, match="same levels"):
        coherence(*periodograms(u), *periodograms(v, levels=[0.5]))
    with pytest.raises(QfaError, match="at least 19 runs"):
        coherence_thresholds(*periodograms(u, v), runs=5)
