from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from qfa_kernel.errors import QfaError
from qfa_kernel.execution import run_store
from qfa_kernel.execution.work import Cancelled, Work
from qfa_kernel.inference import parallel, simulation, sources
from qfa_kernel.inference.regions import ALL
from qfa_kernel.inference.simulation import Simulation, simulate
from qfa_kernel.models.process import Innovations, Process
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.session import Session
from tests.inference import oracle

SPECTRUM = SpectrumOptions((0.2, 0.5, 0.8))
PATHS = Simulation(sources.ModelPaths(Process(phi=(0.5,)), 141, 1.0), SPECTRUM, seed=3)


def stored(store):
    return np.concatenate([block for _, block in store.blocks(len(store))])


def runs_of(made, runs, work=None):
    store = made.new_store()
    simulate(made, store, runs, work or Work())
    return stored(store)


def model_test(approach, null, runs):
    series = oracle.as_series(oracle.garch(83, seed=1))
    return ModelTest(series, ModelSpec(), approach, null=null, runs=runs, spectrum=SPECTRUM)


@pytest.mark.parametrize("approach", ["residual", "direct"])
@pytest.mark.parametrize("null", ["parametric", "refit"])
def test_adding_runs_equals_making_them_at_once(approach, null):
    at_once = oracle.run(model_test(approach, null, 40))
    session = Session()
    for runs in (2, 7, 43, 40):
        in_steps = session.run(model_test(approach, null, runs), Work())
        assert in_steps.runs == runs
    assert in_steps.p_values == at_once.p_values
    np.testing.assert_array_equal(in_steps.of(ALL).simulated, at_once.of(ALL).simulated)


@pytest.mark.parametrize("null", ["parametric", "refit"])
def test_scores_do_not_depend_on_how_many_runs_are_read_at_a_time(null, monkeypatch):
    test = replace(model_test("direct", null, 40), normalised_wl=False)
    whole = oracle.run(test).of(ALL)
    monkeypatch.setattr(run_store, "_BLOCK_BYTES", 2000)
    np.testing.assert_allclose(oracle.run(test).of(ALL).simulated, whole.simulated, rtol=1e-5)


def test_runs_do_not_depend_on_workers_or_on_splitting_by_frequency(monkeypatch):
    alone = runs_of(PATHS, 25)
    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(runs_of(PATHS, 25, Work(pool, 3)), alone)
    monkeypatch.setattr(simulation, "_SPLIT_ABOVE_SECONDS", 0)
    monkeypatch.setattr(parallel, "TASK_SECONDS", 1e-9)
    np.testing.assert_array_equal(runs_of(PATHS, 4), alone[:4])


def test_stopping_keeps_the_runs_made_and_resuming_completes_them():
    store, work = PATHS.new_store(), Work()
    with pytest.raises(Cancelled):
        simulate(PATHS, store, 50, work, on_runs=work.cancel.set)
    assert 0 < len(store) < 50
    simulate(PATHS, store, 50, Work())
    np.testing.assert_array_equal(stored(store), runs_of(PATHS, 50))


def test_no_two_seeds_streams_or_runs_share_a_series():
    variants = PATHS, replace(PATHS, seed=4), replace(PATHS, stream=1)
    assert len({each.draw(run).values[0] for each in variants for run in range(5)}) == 15


def test_cached_white_noise_serves_only_the_simulation_that_made_it(monkeypatch):
    noise = replace(PATHS, source=sources.WhiteNoise(Innovations(), 61))
    first = runs_of(noise, 5)
    for other in (
        replace(noise, seed=4),
        replace(noise, options=replace(SPECTRUM, kind=1)),
        replace(noise, source=sources.WhiteNoise(Innovations("t", 5), 61)),
    ):
        assert not np.array_equal(runs_of(other, 5), first)
    monkeypatch.delattr(simulation, "_make_runs")
    np.testing.assert_array_equal(runs_of(noise, 5), first)


def test_a_permutation_keeps_every_value():
    values, rng = tuple(np.arange(40.0)), np.random.default_rng(1)
    permuted = sources.Shuffled(values, with_replacement=False).draw(rng).values
    assert tuple(sorted(permuted)) == values != tuple(permuted)


def test_resampling_keeps_the_moments_and_the_ties_of_the_data_and_adds_no_ties():
    rng = np.random.default_rng(1)
    values = np.concatenate([rng.uniform(1, 5, 80), 2 + 1e-14 * rng.normal(size=20)])
    source = sources.Shuffled(tuple(values), with_replacement=True)
    drawn = np.concatenate([source.draw(rng).values for _ in range(400)])
    assert (drawn.mean(), drawn.std()) == pytest.approx((values.mean(), values.std()), rel=0.01)
    *others, commonest = np.sort(np.unique(drawn.round(11), return_counts=True)[1])
    assert commonest / len(drawn) == pytest.approx(0.2, abs=0.01)
    assert max(others) == 1


def test_an_explosive_refit_is_drawn_again():
    near_unit_root = (("mu", 0.0), ("phi1", 0.99), ("a0", 1.0))
    refit = sources.Refit(ModelSpec("white-noise", ar=1), near_unit_root, 25)
    assert max(refit(rng)[1]["phi1"] for rng in oracle.streams(1, 60)) > 1.01
    paths = sources.PathsOfRefits(refit, 30, 1.0)
    assert all(np.isfinite(paths.draw(rng).values).all() for rng in oracle.streams(1, 60))


def test_runs_too_large_for_single_precision_are_refused():
    with pytest.raises(QfaError, match="same units"):
        runs_of(replace(PATHS, source=replace(PATHS.source, scale=1e-40)), 2)


@pytest.mark.parametrize(("runs", "seed"), [(1, 1), (100_001, 1), (10, -1)])
def test_impossible_runs_and_seeds_are_refused(runs, seed):
    with pytest.raises(QfaError, match="must be"):
        simulation.check_runs_and_seed(runs, seed)
