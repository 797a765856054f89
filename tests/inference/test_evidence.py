"""Small versions of the checks in docs/validation.md. They can catch only gross errors."""

import numpy as np
import pytest
from scipy.stats import binom

from qfa_kernel.inference.measures import MEASURES
from tests.inference.oracle import run
from tests.validation import paper
from tests.validation.false_alarms import Case

RUNS = 24


def assert_plausible(counts, trials, probabilities):
    """Inside the 99.9 % range of the binomial distribution."""
    low, high = binom.interval(0.999, trials, probabilities)
    assert ((low <= counts) & (counts <= high)).all(), (counts, low, high)


@pytest.mark.parametrize(
    "name",
    [
        "residual_gjr_2008-2012_2008-2012",
        "direct_garch_1992-1996_1992-1996",
        "discriminant_gjr_1992-1996_2008-2012",
    ],
)
def test_p_values_agree_with_the_papers(name):
    rows = [row for row in paper.printed("p_values") if paper.name_of(row) == name]
    found = run(paper.model_test(rows[0], RUNS)).p_values
    ours = np.array([[found[row["band"]][measure] for measure in MEASURES] for row in rows])
    as_large = np.rint(ours * (RUNS + 1)) - 1
    assert_plausible(as_large, RUNS, [paper.measures_of(row) for row in rows])


def test_wl_finds_the_papers_hidden_sinusoid_and_ks_max_does_not():
    found = run(paper.power_study(2, 19)).probabilities[paper.LEVEL_REGIONS["usual"]]
    assert min(found["wl_max"], found["wl_mean"]) > 0.5 > found["ks_max"]


@pytest.mark.parametrize(
    "case",
    [
        Case("noise", "residual", "resampled"),
        Case("garch", "direct", "known"),
        Case("tied", "residual", "permutation"),
        Case("ar", "direct", "refit"),
    ],
    ids=lambda case: case.name,
)
def test_a_true_model_is_rejected_one_time_in_twenty(case):
    runs = 39 if case.null == "refit" else 19  # the refitted target needs ten for each estimate
    alarms = [case.alarms(number, 41, runs) for number in range(150)]
    assert_plausible(np.sum(alarms, axis=0), 150, 0.05)
