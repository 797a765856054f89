"""The target of the direct approach when the model is refitted in each run."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm, rankdata

from qfa_kernel.inference.regions import ALL
from qfa_kernel.inference.targets import MeanTarget, RefittedTarget
from qfa_kernel.models.fit import fit_model, refit
from qfa_kernel.models.process import Process
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.study.model_test import ModelTest
from tests.inference import oracle

AR = ModelSpec("white-noise", ar=1)
SPECTRUM = SpectrumOptions((0.25, 0.5))


def ar_test(n, runs, model=AR):
    x = Process(phi=(0.5,)).simulate(n, np.random.default_rng(1))
    return ModelTest(oracle.as_series(x), model, "direct", None, "refit", runs, spectrum=SPECTRUM)


def targets_of_runs(target, spectra):
    target.add(spectra)
    target.finish()
    return target.for_runs(0, spectra)


def test_the_whole_test_matches_a_regression_for_each_cell():
    # Eleven frequencies are so few that each is a bin of its own.
    test = ar_test(n=23, runs=40)
    x = test.series.load().values
    fit = fit_model(x, test.model)
    paths = [fit.process.simulate(len(x), rng) for rng in oracle.streams(test.seed, test.runs)]
    estimates = [fit.parameters, *(refit(path, test.model, fit.parameters)[0] for path in paths)]
    scores = norm.ppf((rankdata([list(e.values()) for e in estimates], axis=0) - 0.5) / 41)
    design = np.column_stack([np.ones(40), scores[1:]])
    hat = design @ np.linalg.inv(design.T @ design) @ design.T
    stretch = 1 / np.sqrt(1 - (np.diag(hat) - 1 / 40)) - 1

    spectra = np.array([oracle.periodogram(path, SPECTRUM) for path in paths])
    by_level = np.empty((40, 2, 2))
    for level in range(2):
        q = spectra[:, :, level] / spectra[:, :, level].sum(axis=1, keepdims=True)
        relative = q / q.mean(axis=0)
        slopes = np.linalg.lstsq(design, relative)[0][1:]
        for b, residual in enumerate(relative - hat @ relative):
            factor = 1 + (scores[1 + b] - scores[0]) @ slopes - stretch[b] * residual
            m = np.delete(q, b, axis=0).mean(axis=0) * np.maximum(factor, 0.1)
            by_level[b, :, level] = [
                f(q[b], m / m.sum(), range(11)) for f in (oracle.ks, oracle.wl)
            ]
    expected = oracle.four_measures(by_level, SPECTRUM.levels, oracle.BANDS["all"])
    np.testing.assert_allclose(oracle.run(test).of(ALL).simulated, expected, rtol=1e-4)


def test_the_moved_targets_are_near_the_spectra_that_each_runs_estimate_implies():
    # For an autoregression's ordinary periodogram those spectra are known exactly.
    n, runs, rng = 256, 2000, np.random.default_rng(2)
    paths = np.array([Process(phi=(0.5,)).simulate(n, rng) for _ in range(runs)])
    phi = (paths[:, 1:] * paths[:, :-1]).sum(axis=1) / (paths[:, :-1] ** 2).sum(axis=1)
    spectra = np.abs(np.fft.rfft(paths)[:, 1:-1]) ** 2
    spectra = (spectra / spectra.sum(axis=1, keepdims=True)).astype(np.float32)[:, :, None]
    exact = np.abs(1 - phi[:, None] * np.exp(2j * np.pi * np.arange(1, 128) / n)) ** -2
    exact /= exact.sum(axis=1, keepdims=True)

    def error(target):
        gaps = np.cumsum(targets_of_runs(target, spectra)[:, :, 0] - exact, axis=1)
        return np.abs(gaps).max(axis=1).mean()

    moved = RefittedTarget((127, 1), np.array([0.5, *phi])[:, None], normalised=True)
    assert error(moved) < error(MeanTarget((127, 1))) / 4


def test_estimates_that_explain_nothing_leave_the_runs_as_far_from_their_targets():
    rng = np.random.default_rng(3)
    spectra = rng.gamma(25, size=(100, 8, 200)).astype(np.float32)
    estimates = np.vstack([np.zeros(10), rng.normal(size=(100, 10))])
    moved = targets_of_runs(RefittedTarget((8, 200), estimates, normalised=False), spectra)
    plain = targets_of_runs(MeanTarget((8, 200)), spectra)
    # Uncorrected, ten slopes would take a tenth of the variance of 100 runs.
    assert np.var(spectra - moved) == pytest.approx(np.var(spectra - plain), rel=0.02)


@pytest.mark.parametrize(
    "test",
    [
        ar_test(61, 30, replace(AR, fixed=(("mu", 0), ("phi1", 0.5), ("a0", 1)))),
        ar_test(61, 29),
    ],
    ids=["nothing is estimated", "too few runs for the slopes"],
)
def test_the_target_stays_put_when(test):
    refitted, plain = oracle.run(test), oracle.run(replace(test, null="parametric"))
    np.testing.assert_allclose(refitted.of(ALL).simulated, plain.of(ALL).simulated, rtol=1e-4)
