import numpy as np
import pytest
from scipy.stats import false_discovery_control

from qfa_kernel.inference.false_discovery import q_values


@pytest.mark.parametrize("count", [1, 2, 17, 300])
def test_q_values_equal_scipys_also_with_ties(count):
    p = np.random.default_rng(count).integers(1, 50, count) / 50
    assert q_values(p) == pytest.approx(false_discovery_control(p))
