from dataclasses import replace

import numpy as np

from qfa_kernel.execution.work import Work
from qfa_kernel.inference.regions import Region
from qfa_kernel.models.process import Process
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.reporting.p_value_content import finding_of, interval_table, p_value_table
from qfa_kernel.reporting.verdict import verdict
from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.session import Session
from tests.samples import days, series_of

NOISE = np.random.default_rng(3).normal(size=200)
SLOW = Process(phi=(0.7,)).simulate(200, np.random.default_rng(3))


def finding(series, **settings):
    settings = {"runs": 500, "spectrum": SpectrumOptions((0.1, 0.2, 0.5, 0.8))} | settings
    test, session = ModelTest(series, ModelSpec("white-noise"), **settings), Session()
    session.run_all([*test.prerequisites, test], Work())
    return finding_of(test, session)


def words(found):
    return " ".join(paragraph.text for paragraph in verdict(found))


def test_non_rejection_is_not_called_proof():
    text = words(finding(series_of(NOISE)))
    assert "is not rejected" in text
    assert "not proof" in text


def test_too_few_runs_neither_clear_nor_reject():
    assert words(finding(series_of(SLOW), runs=30)).startswith("Too close to call")


def test_a_star_beside_an_interval_that_passes_the_limit_is_explained():
    few, many = (interval_table(finding(series_of(SLOW), runs=runs)) for runs in (99, 500))
    assert few.rows[0][1].value == "0.002–0.055"
    assert ["one-sided" in table.notes[-1] for table in (few, many)] == [True, False]


def test_no_p_value_is_shown_as_zero():
    table = p_value_table(finding(series_of(SLOW), runs=2100))
    assert table.rows[0][1].text(table.columns[1]) == "< 0.001*"


def test_slow_swings_are_named_with_their_remedy():
    text = words(finding(series_of(SLOW, dates=days(200))))
    assert "is rejected" in text
    assert "more than the model expects at periods longer than" in text
    assert "autoregressive mean" in text
    assert "cycle" not in text


def test_a_cycle_in_the_losses_is_placed_there_in_the_datas_time_unit():
    shocks = np.random.default_rng(3).normal(size=400)
    returns = np.where((shocks < -0.3) & (np.arange(400) % 8 < 4), 6 * shocks, shocks) / 100
    prices = 100 * np.exp(np.cumsum([0, *returns]))
    text = words(finding(series_of(prices, dates=days(401), transform="log-return")))
    assert "The misfit shows in the lower quantiles (large losses)." in text
    assert "A cycle of 8 days stands out." in text


def test_a_rejection_by_a_model_that_fails_at_home_is_inconclusive():
    tested = series_of(SLOW[::-1], "tested")
    doubtful = finding(tested, approach="direct", trained_on=series_of(SLOW, "slow"))
    sound = finding(tested, approach="direct", trained_on=series_of(NOISE, "noise"))
    assert words(doubtful).startswith("Inconclusive")
    assert "Inconclusive" not in words(sound)
    assert "rejects somewhat too often" in words(sound)
    assert [p_value_table(each).rows[0][1].signs for each in (doubtful, sound)] == ["*†", "*"]


def test_a_chosen_region_is_exploratory_and_has_no_say_in_the_verdict():
    plain = finding(series_of(NOISE))
    chosen = finding(series_of(NOISE), regions=(Region((0.1, 0.2), (0, 0.1)),))
    assert "exploratory" in p_value_table(chosen).rows[-1][0].value
    assert words(chosen) == words(replace(plain, test=chosen.test))
