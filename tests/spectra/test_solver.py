"""The solver is exact: against SciPy's HiGHS, and its fast path against its sure one."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qfa_kernel import quantile_periodogram
from qfa_kernel.spectra.options import (
    DEFAULT_LEVELS,
    WIDE_LEVELS,
    SpectrumOptions,
    frequency_numbers,
    level_grid,
)
from qfa_kernel.spectra.periodogram import solve_rows
from qfa_kernel.spectra.solver import driver
from tests.spectra.oracles import SERIES, check_loss, design, flat_loss, highs_fit

TOLERANCE = 1e-8
"""In standard deviations of the data."""


class Standardised:
    """A periodogram in units that HiGHS can work in."""

    def __init__(self, x, levels, noncrossing=False):
        centre, unit = np.median(x), x.std()
        results = [
            quantile_periodogram(x, levels, kind, noncrossing, end_frequencies=True)
            for kind in (1, 2)
        ]
        self.x, self.n, self.levels = (x - centre) / unit, len(x), results[0].levels
        self.kind1, self.kind2 = results[0].values / unit**2, results[1].values / unit
        self.fits = (results[1].coefficients - [centre, 0, 0]) / unit
        self.noncrossing = noncrossing
        # An intercept near 1e9 cannot be stored to 1e-8; the ordinates owe nothing to that.
        self.intercept_rounding = np.spacing(abs(centre)) / unit

    def loss(self, k, j, fit):
        return check_loss(self.x - design(self.n, k) @ fit, self.levels[j])

    def assert_optimal(self, k, j):
        middle, limit = np.argmin(np.round(np.abs(self.levels - 0.5), 9)), {}
        if self.noncrossing and j != middle:
            limit = (
                {"floor": self.fits[k, j - 1]} if j > middle else {"ceiling": self.fits[k, j + 1]}
            )
        least = self.loss(k, j, highs_fit(self.x, k, self.levels[j], **limit))
        saved = max(flat_loss(self.x, self.levels[j]) - least, 0)
        slack = self.n * self.intercept_rounding
        assert abs(self.kind2[k, j] - saved) < TOLERANCE + slack * bool(limit), (k, j)
        assert abs(self.loss(k, j, self.fits[k, j]) - least) < TOLERANCE + slack, (k, j)
        squares = self.fits[k, j, 1] ** 2 + self.fits[k, j, 2] ** 2
        assert self.kind1[k, j] == pytest.approx(self.n / 4 * squares)

    def assert_some_optimal(self, random, count):
        """Random cells, the ends, and the frequencies at which most points share a phase."""
        awkward = [0, 1, *(self.n // divisor for divisor in (2, 3, 4, 6))]
        for k in [*awkward, *random.integers(1, self.n // 2 + 1, count)]:
            self.assert_optimal(k, random.integers(len(self.levels)))


@pytest.mark.parametrize("noncrossing", [False, True])
@pytest.mark.parametrize("name", SERIES)
def test_equals_highs(name, noncrossing):
    random = np.random.default_rng([*name.encode(), noncrossing])
    grids = [
        (120, WIDE_LEVELS),
        (61, DEFAULT_LEVELS),
        (48, np.arange(1, 48) / 48),  # n·level is whole, so optima are seldom unique.
        (int(random.integers(20, 200)), [1e-6, *random.random(4), 1 - 1e-6]),
    ]
    for n, levels in grids:
        Standardised(SERIES[name](random, n), levels, noncrossing).assert_some_optimal(random, 5)


@pytest.mark.parametrize("noncrossing", [False, True])
@pytest.mark.parametrize(
    ("name", "n"), [("garch", 1259), ("counts", 1200), ("many zeros", 1256), ("random walk", 720)]
)
def test_equals_highs_on_years_of_daily_data(name, n, noncrossing):
    random = np.random.default_rng(n)
    result = Standardised(SERIES[name](random, n), DEFAULT_LEVELS, noncrossing)
    result.assert_some_optimal(random, 0)
    for k, j in random.permutation(np.argwhere(result.kind1 > 0))[:4]:
        result.assert_optimal(k, j)


@pytest.mark.parametrize("noncrossing", [False, True])
@pytest.mark.parametrize("n", [3, 4, 5, 6, 8, 9, 12, 17])
def test_equals_highs_in_every_cell_of_the_shortest_series(n, noncrossing):
    for name in "normal", "binary":
        x = SERIES[name](np.random.default_rng(n), n)
        result = Standardised(x, [0.1, 0.5, 0.75], noncrossing)
        for k, j in np.ndindex(result.kind2.shape):
            result.assert_optimal(k, j)


@pytest.mark.parametrize("name", ["garch", "cauchy", "trend"])
def test_kind_1_equals_highs_where_the_optimum_is_unique(name):
    result = Standardised(SERIES[name](np.random.default_rng(1), 101), [0.13, 0.5, 0.91])
    for k, j in zip(range(1, 50, 4), np.arange(13) % 3, strict=True):
        fit = highs_fit(result.x, k, result.levels[j])
        assert_allclose(result.fits[k, j], fit, rtol=0, atol=TOLERANCE)
        assert abs(result.kind1[k, j] - 101 / 4 * (fit[1] ** 2 + fit[2] ** 2)) < TOLERANCE


@pytest.mark.parametrize("name", SERIES)
def test_noncrossing_fits_are_in_order_and_save_what_they_claim(name):
    x = SERIES[name](np.random.default_rng(2), 150)
    result, free = Standardised(x, WIDE_LEVELS, True), Standardised(x, WIDE_LEVELS)
    flat = np.array([flat_loss(result.x, level) for level in WIDE_LEVELS])
    for k, fits in enumerate(result.fits):
        waves = fits @ design(150, k).T
        assert np.diff(waves, axis=0).min() > -1e-10 - 2 * result.intercept_rounding
        residuals = result.x - waves
        losses = (residuals * (result.levels[:, None] - (residuals < 0))).sum(axis=1)
        error = np.abs(np.maximum(flat - losses, 0) - result.kind2[k]).max()
        assert error < TOLERANCE + 150 * result.intercept_rounding
    assert (result.kind2 <= free.kind2 + TOLERANCE).all()
    assert (result.kind2[:, 49] == free.kind2[:, 49]).all()


@pytest.mark.parametrize(("name", "k"), [("binary", 37), ("counts", 41), ("price ticks", 45)])
def test_noncrossing_fits_that_touch_inside_a_tie_equal_highs_at_every_level(name, k):
    result = Standardised(SERIES[name](np.random.default_rng(9), 300), DEFAULT_LEVELS, True)
    changes = np.diff(result.fits[k] @ design(300, k).T, axis=0)
    touching = (changes.min(axis=1) < 1e-10) & (changes.max(axis=1) > 1e-6)
    assert touching.sum() > 20
    for j in range(len(DEFAULT_LEVELS)):
        result.assert_optimal(k, j)


@pytest.mark.parametrize("levels", [(0.1, 0.12, 0.14), (0.8, 0.81, 0.82), (0.49, 0.51)])
def test_noncrossing_starts_from_the_level_nearest_the_median(levels):
    result = Standardised(SERIES["garch"](np.random.default_rng(3), 45), levels, True)
    for k, j in np.ndindex(10, len(levels)):
        result.assert_optimal(k, j)


def leave_all_unsolved(problem, levels, batch, first, out):
    out.saved[:] = np.nan


@pytest.mark.parametrize("name", SERIES)
def test_the_fast_path_equals_the_sure_path_in_every_cell(name, monkeypatch):
    x = SERIES[name](np.random.default_rng(4), 420)
    fast = quantile_periodogram(x).values
    monkeypatch.setattr(driver, "solve_batches", leave_all_unsolved)
    assert_allclose(fast, quantile_periodogram(x).values, rtol=0, atol=TOLERANCE * x.std())


@pytest.mark.parametrize("name", ["garch", "rounded"])
def test_a_very_long_series_meets_the_condition_for_an_optimum(name):
    n, levels = 100_000, level_grid(0.1, 0.9, 0.2)
    x, options = SERIES[name](np.random.default_rng(5), n), SpectrumOptions(levels)
    row = 12_346
    values, fits = solve_rows(x, options, row, row + 1, coefficients=True)
    regressors = design(n, frequency_numbers(n, options)[row])
    steps = 1e-4 * np.random.default_rng(6).standard_normal((20, 3))
    for level, value, fit in zip(levels, values[0], fits[0], strict=True):
        least = check_loss(x - regressors @ fit, level)
        assert abs(flat_loss(x, level) - least - value) < TOLERANCE * x.std()
        assert all(check_loss(x - regressors @ (fit + step), level) > least for step in steps)


def test_a_frequency_that_does_not_converge_is_solved_again(monkeypatch):
    x = SERIES["counts"](np.random.default_rng(7), 60)
    expected, finish = quantile_periodogram(x).values, driver.finish

    def fail_at_first(problem, levels, points, first, out):
        finish(problem, levels, points, first, out)
        if len(out.saved) > 1:
            out.saved[5, 40] = np.nan

    monkeypatch.setattr(driver, "finish", fail_at_first)
    assert_allclose(quantile_periodogram(x).values, expected, rtol=0, atol=TOLERANCE)
    monkeypatch.setattr(driver, "finish", leave_all_unsolved)
    with pytest.raises(ArithmeticError, match="did not converge"):
        quantile_periodogram(x)


def test_other_threads_run_while_the_solver_does(monkeypatch):
    outputs, solve = [], driver.solve_batches
    monkeypatch.setattr(driver, "solve_batches", lambda *a: (outputs.append(a[-1]), solve(*a)))
    seen_half_done = False
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(quantile_periodogram, SERIES["normal"](np.random.default_rng(8), 8001))
        while not job.done():
            for out in outputs:
                seen_half_done |= out.saved[0].any() and not out.saved[-1].any()
            time.sleep(0.001)
    assert job.result().values.all()
    assert seen_half_done
