"""The public face of the quantile periodogram: reference values, properties and bad input."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qfa_kernel import quantile_periodogram
from qfa_kernel.errors import QfaError
from qfa_kernel.locations import resource_path
from qfa_kernel.spectra.options import (
    DEFAULT_LEVELS,
    WIDE_LEVELS,
    SpectrumOptions,
    frequency_numbers,
    level_grid,
)
from qfa_kernel.spectra.periodogram import estimated_seconds, solve_rows
from tests.spectra.oracles import SERIES, check_loss, flat_loss


def sample(name, n, seed=0):
    return SERIES[name](np.random.default_rng(seed), n)


def test_equals_r_on_the_sp500(data_folder):
    prices = pd.read_csv(resource_path("examples", "sp500.csv"), index_col="Date")["Close"]
    returns = np.log(prices).diff().loc["2008":"2013"].to_numpy()
    reference = pd.read_csv(data_folder / "periodogram" / "periodogram_sp500_2008.csv")
    cells = reference["k"] - 1, [WIDE_LEVELS.index(level) for level in reference["level"]]
    assert len(returns) == 1259
    for kind in (1, 2):
        result = quantile_periodogram(returns, WIDE_LEVELS, kind)
        assert_allclose(result.values[cells], reference[f"kind{kind}"], rtol=0, atol=1e-11)
        fits = reference[["intercept", "cos", "sin"]]
        assert_allclose(result.coefficients[cells], fits, rtol=0, atol=1e-12)


@pytest.mark.parametrize("noncrossing", [False, True])
@pytest.mark.parametrize(
    ("scale", "shift"), [(3.7, 0), (1e-4, 1e-3), (1e9, -5e10), (1e-150, 0), (1e150, 0)]
)
def test_follows_the_units_of_the_data(scale, shift, noncrossing):
    x = sample("garch", 211)
    for kind, power in (1, 2), (2, 1):
        plain = quantile_periodogram(x, DEFAULT_LEVELS, kind, noncrossing)
        moved = quantile_periodogram(scale * x + shift, DEFAULT_LEVELS, kind, noncrossing)
        assert_allclose(moved.values / scale**power, plain.values, atol=1e-8)
        assert_allclose((moved.coefficients - [shift, 0, 0]) / scale, plain.coefficients, atol=1e-8)


@pytest.mark.parametrize("name", SERIES)
def test_reflecting_the_values_mirrors_the_levels(name):
    x = sample(name, 180)
    mirrored = quantile_periodogram(-x).values[:, ::-1]
    assert_allclose(mirrored, quantile_periodogram(x).values, rtol=0, atol=1e-8 * x.std())


@pytest.mark.parametrize("name", ["garch", "counts", "trend"])
def test_reversing_or_rotating_time_changes_nothing(name):
    x = sample(name, 250)
    expected = quantile_periodogram(x).values
    for moved in x[::-1], np.roll(x, 37):
        assert_allclose(quantile_periodogram(moved).values, expected, rtol=0, atol=1e-8 * x.std())


@pytest.mark.parametrize("name", ["garch", "counts", "many zeros"])
def test_a_level_does_not_depend_on_the_rest_of_the_grid(name):
    x = sample(name, 400)
    whole = quantile_periodogram(x).values
    for j in range(0, len(DEFAULT_LEVELS), 7):
        alone = quantile_periodogram(x, [DEFAULT_LEVELS[j]]).values[:, 0]
        assert_allclose(alone, whole[:, j], rtol=0, atol=1e-9)


@pytest.mark.parametrize("noncrossing", [False, True])
@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize(("name", "n"), [("garch", 301), ("counts", 240), ("rounded", 200)])
def test_any_split_of_the_rows_gives_the_same_bits(name, n, kind, noncrossing):
    x, options = sample(name, n), SpectrumOptions(DEFAULT_LEVELS, kind, noncrossing, True)
    rows = len(frequency_numbers(n, options))
    whole = solve_rows(x, options, 0, rows, coefficients=True)
    cuts = sorted([0, 0, 1, *np.random.default_rng(n).integers(rows, size=9), rows - 1, rows])
    parts = [solve_rows(x, options, *span, coefficients=True) for span in pairwise(cuts)]
    for expected, pieces in zip(whole, zip(*parts, strict=True), strict=True):
        assert_array_equal(np.concatenate(pieces), expected)
    values, coefficients = solve_rows(x, options, 0, rows, coefficients=False)
    assert_array_equal(values, whole[0])
    assert coefficients is None


def test_a_pure_wave_is_recovered_at_every_level():
    angles = 2 * np.pi * 7 * np.arange(1, 101) / 100
    x = 5 + 2 * np.cos(angles) - 3 * np.sin(angles)
    result = quantile_periodogram(x, [0.1, 0.5, 0.8], kind=1)
    assert result.frequencies[6] == 0.07
    assert_allclose(result.coefficients[6], [[5, 2, -3]] * 3)
    assert_allclose(result.values[6], 100 / 4 * 13)
    assert_allclose(result.wave(6, 1), x)


def test_the_wave_of_a_cell_saves_its_ordinate():
    x = sample("garch", 90)
    result = quantile_periodogram(x, [0.2, 0.7], end_frequencies=True)
    assert_array_equal(result.frequencies, np.arange(46) / 90)
    assert not result.values[0].any()
    for row in 0, 11, 45:
        saved = flat_loss(x, 0.7) - check_loss(x - result.wave(row, 1), 0.7)
        assert result.values[row, 1] == pytest.approx(saved, abs=1e-12)


def test_a_level_inside_a_large_tie_is_empty_and_the_others_sum_to_one():
    result = quantile_periodogram(sample("many zeros", 500), [0.1, 0.5, 0.9])
    assert result.empty_levels.tolist() == [False, True, False]
    assert np.isnan(result.normalised[:, 1]).all()
    assert_allclose(result.normalised[:, ::2].sum(axis=0), 1)
    assert_allclose(result.cumulative[:, ::2], np.cumsum(result.normalised[:, ::2], axis=0))


def test_takes_any_column_of_numbers_and_levels_in_any_order():
    x = sample("counts", 40)
    expected = quantile_periodogram(x, [0.25, 0.5]).values
    read_only = x.copy()
    read_only.flags.writeable = False
    for form in list(x), x.astype(int), x[:, None], pd.Series(x), np.repeat(x, 2)[::2], read_only:
        result = quantile_periodogram(form, [0.5, 0.25])
        assert result.levels.tolist() == [0.25, 0.5]
        assert_array_equal(result.values, expected)


def test_a_constant_simulated_series_gives_zeros():
    values, fits = solve_rows(np.full(9, 2.5), SpectrumOptions((0.5,)), 0, 4, coefficients=True)
    assert_array_equal(values, np.zeros((4, 1)))
    assert_array_equal(fits, [[[2.5, 0, 0]]] * 4)


GOOD = [1.0, 4.0, 2.0, 8.0, 5.0]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (([],), "at least 3"),
        (([1, 2],), "at least 3"),
        (([2, 2, 2, 2],), "constant"),
        (([1, np.nan, 2, 3],), "Observation 2"),
        (([1, 2, 3, np.inf],), "Observation 4"),
        (([1, None, 2, 3],), "Observation 2"),
        ((np.ma.masked_equal(GOOD, 2),), "Observation 3"),
        ((["a", "b", "c"],), "real numbers"),
        (([1j, 2, 3],), "real numbers"),
        ((np.arange(5).astype("datetime64[D]"),), "real numbers"),
        (([[1, 2], [3]],), "real numbers"),
        ((np.ones((5, 2)),), "one column"),
        ((3.0,), "one column"),
        ((np.multiply(GOOD, 1e200), [0.5], 1), "too large"),
        ((GOOD, []), "at least one"),
        ((GOOD, [0.0]), "between 0 and 1"),
        ((GOOD, [0.5, 1.0]), "between 0 and 1"),
        ((GOOD, [np.nan]), "between 0 and 1"),
        ((GOOD, [0.5, 0.5]), "each once"),
        ((GOOD, "median"), "list of numbers"),
        ((GOOD, [0.5], 3), "1 or 2"),
    ],
)
def test_bad_input_gets_a_plain_message(arguments, complaint):
    with pytest.raises(QfaError, match=complaint):
        quantile_periodogram(*arguments)


def test_level_grids():
    assert level_grid(0.1, 0.35, 0.1) == (0.1, 0.2, 0.3)
    assert (len(DEFAULT_LEVELS), DEFAULT_LEVELS[25], len(WIDE_LEVELS)) == (91, 0.3, 99)
    for bad in (0, 0.5, 0.1), (0.6, 0.5, 0.1), (0.1, 0.9, 0), (0.1, 0.9, 1e-9):
        with pytest.raises(QfaError):
            level_grid(*bad)


def test_the_time_estimate_grows_with_the_work():
    plain = estimated_seconds(1000, SpectrumOptions())
    assert 0 < estimated_seconds(1000, SpectrumOptions((0.5,))) < plain
    assert plain < estimated_seconds(1000, SpectrumOptions(noncrossing=True))
    assert 10 * plain < estimated_seconds(10_000, SpectrumOptions())


def test_importing_does_not_load_numba():
    code = "import sys, qfa_kernel.spectra.periodogram; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
