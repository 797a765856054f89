import numpy as np
import pytest
from scipy.signal import periodogram
from statsmodels.tsa.stattools import acf

from qfa_kernel.errors import QfaError
from qfa_kernel.spectra.ordinary import autocorrelation, ordinary_periodogram


@pytest.mark.parametrize("n", [8, 101, 256])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_agrees_with_statsmodels_and_scipy(n, scale):
    x = np.random.default_rng(n).normal(size=n).cumsum()
    for lags in (20, 200):
        expected = acf(x, nlags=min(lags, n - 1), fft=False)
        assert autocorrelation(x * scale, lags) == pytest.approx(expected)
    frequencies, values = ordinary_periodogram(x * scale)
    expected_frequencies, expected = (a[1 : (n + 1) // 2] for a in periodogram(x))
    assert frequencies == pytest.approx(expected_frequencies)
    assert values == pytest.approx(expected / expected.sum())


def test_a_constant_series_has_no_structure():
    x = np.full(30, 0.1)
    assert autocorrelation(x, 2).tolist() == [1, 0, 0]
    assert not ordinary_periodogram(x)[1].any()


@pytest.mark.parametrize(("x", "lag"), [([], 1), ([1, np.nan], 1), ([[1, 2]], 1), ([1, 2], -1)])
def test_bad_input_is_refused(x, lag):
    with pytest.raises(QfaError):
        autocorrelation(x, lag)
