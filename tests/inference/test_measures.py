import math

import numpy as np
import pytest

from qfa_kernel.inference import measures
from tests.inference import oracle


def spectra(*columns):
    return np.array(columns, np.float32).T[None]


def test_ks_and_wl_of_a_case_worked_by_hand():
    q, flat = measures.normalise(spectra([4, 2, 1, 1])), np.float32(0.25)
    # Q - M is 1/4, 1/4, 1/8, 0, and the ratios are 2, 1, 1/2, 1/2.
    assert measures.ks_by_level(measures.cumulative_gaps(q, flat)).item() == 0.5
    wl = measures.wl_by_level(measures.divergences(q, flat))
    assert wl.item() == pytest.approx(math.log(2) / 2)


def test_a_zero_ordinate_counts_as_a_ratio_of_one_millionth():
    [term] = measures.divergences(spectra([0]), np.float32(0.5)).ravel()
    assert term == pytest.approx(1e-6 - math.log(1e-6) - 1)


def test_an_empty_level_stays_zero_and_spares_the_others():
    normalised = measures.normalise(spectra([0, 0], [1, 3]))
    assert normalised[0].T.tolist() == [[0, 0], [0.25, 0.75]]


def test_the_cumulative_spectra_meet_at_the_last_frequency():
    q = measures.normalise(np.random.default_rng(1).exponential(size=(9, 77, 3)).astype("f4"))
    assert not measures.cumulative_gaps(q, np.float32(1 / 77))[:, -1].any()


def test_single_precision_is_enough_for_the_longest_series():
    size = 100_000
    raw = np.random.default_rng(2).exponential(size=size)
    q, flat = measures.normalise(spectra(raw, raw)), np.float32(1 / size)
    exact = raw / raw.sum()
    ks = math.sqrt(size) * np.abs(np.cumsum(exact - 1 / size)).max()
    wl = oracle.wl(exact, [1 / size] * size, range(size))
    # Under the null their standard deviations are about 0.3 and 0.8.
    assert measures.ks_by_level(measures.cumulative_gaps(q, flat)) == pytest.approx(ks, abs=0.01)
    assert measures.wl_by_level(measures.divergences(q, flat)) == pytest.approx(wl, abs=0.01)


def test_aggregates_come_in_the_order_of_their_names():
    [values] = measures.aggregate(np.array([[[1.0, 3.0], [10.0, 30.0]]]))
    named = dict(zip(measures.MEASURES, values, strict=True))
    assert named == {"ks_max": 3, "wl_max": 30, "ks_mean": 2, "wl_mean": 20}
