"""Controlling the false-discovery rate over many tests."""

from collections.abc import Sequence

import numpy as np


def q_values(p_values: Sequence[float]) -> list[float]:
    """Benjamini and Hochberg's: the least false-discovery rate at which each test rejects."""
    p = np.asarray(p_values, float)
    descending = np.argsort(-p)
    ranks = np.arange(len(p), 0, -1)
    q = np.empty_like(p)
    q[descending] = np.minimum.accumulate(p[descending] * len(p) / ranks)
    return list(q.tolist())
