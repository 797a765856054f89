from dataclasses import replace

import numpy as np
import psutil
import pytest

from qfa_kernel.execution.pool import WorkerPool
from qfa_kernel.execution.work import Cancelled, Work
from qfa_kernel.inference.regions import Region
from qfa_kernel.locations import cache_dir
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.session import Session
from tests.samples import FEW_LEVELS, garch_series

DIRECT = ModelTest(garch_series(), ModelSpec(), "direct", runs=150, spectrum=FEW_LEVELS)


def numbers(outcome):
    return np.array([np.vstack([each.observed, each.simulated]) for each in outcome.regions])


def runs_made(session, test):
    steps = []
    session.run(test, Work(progress=steps.append))
    counts = [step.done for step in steps if step.unit == "runs"]
    return counts[-1] - counts[0] if counts else 0


@pytest.fixture(scope="module")
def expected():
    return numbers(Session().run(DIRECT, Work()))


def test_the_workers_have_no_say_in_the_result(pool, expected):
    assert np.array_equal(numbers(Session().run(DIRECT, Work(pool, 2))), expected)


def test_another_seed_gives_other_runs(expected):
    assert not np.array_equal(numbers(Session().run(replace(DIRECT, seed=2), Work())), expected)


def test_a_worker_killed_in_mid_run_changes_nothing(expected):
    killed = []

    def kill_one(progress):
        if progress.unit == "runs" and progress.done and not killed:
            killed.append(own.process_ids[0])
            psutil.Process(killed[0]).kill()

    with WorkerPool(1) as own:
        outcome = Session().run(DIRECT, Work(own, 1, kill_one, errands=Work().executor))
        assert own.process_ids != killed
    assert np.array_equal(numbers(outcome), expected)


def test_a_stop_keeps_its_runs_and_more_are_added_to_them(expected):
    def stop_midway(progress):
        if progress.unit == "runs" and progress.done >= 40:
            work.cancel.set()

    session, work = Session(), Work(progress=stop_midway)
    with pytest.raises(Cancelled):
        session.run(DIRECT, work)
    session.keep_interim(DIRECT, Work())
    kept = session.result(DIRECT).runs
    assert 40 <= kept < 150
    assert runs_made(session, DIRECT) == 150 - kept
    assert np.array_equal(numbers(session.result(DIRECT)), expected)


def test_a_region_needs_no_new_runs():
    session, region = Session(), Region((0.1, 0.3), (0, 0.1))
    assert runs_made(session, DIRECT) == 150
    assert runs_made(session, replace(DIRECT, regions=(region,))) == 0
    assert len(session.result(DIRECT).of(region).simulated) == 150


def test_a_white_noise_null_serves_another_model_and_is_remade_if_damaged():
    first = replace(DIRECT, approach="residual")
    second, cached, remade = replace(first, model=ModelSpec("gjr")), Session(), Session()
    assert runs_made(Session(), first) == 150
    assert runs_made(cached, second) == 0
    [entry] = cache_dir().rglob("*.runs")
    entry.write_bytes(b"damaged")
    assert runs_made(remade, second) == 150
    assert np.array_equal(numbers(cached.result(second)), numbers(remade.result(second)))
