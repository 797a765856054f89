"""Slow, obvious versions of the quantile regressions, and awkward series to try them on."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def design(n, k):
    angles = 2 * np.pi / n * (k * np.arange(1, n + 1) % n)
    return np.column_stack([np.ones(n), np.cos(angles), np.sin(angles)])


def check_loss(residuals, level):
    return float(np.sum(residuals * (level - (residuals < 0))))


def flat_loss(x, level):
    return check_loss(x - np.quantile(x, level, method="inverted_cdf"), level)


def highs_fit(x, k, level, floor=None, ceiling=None):
    """Coefficients from SciPy's HiGHS; the fit may be held above or below another at every t."""
    n = len(x)
    regressors = design(n, k)
    if k == 0 or 2 * k == n:
        regressors[:, 1 if k == 0 else 2 :] = 0
    limits = {}
    if floor is not None or ceiling is not None:
        sign, other = (-1, floor) if ceiling is None else (1, ceiling)
        limits["A_ub"] = sparse.hstack([sign * regressors, sparse.csr_array((n, 2 * n))])
        limits["b_ub"] = sign * regressors @ other
    result = linprog(
        np.r_[np.zeros(3), np.full(n, level), np.full(n, 1 - level)],
        A_eq=sparse.hstack([regressors, sparse.eye(n), -sparse.eye(n)]),
        b_eq=x,
        bounds=[(None, None)] * 3 + [(0, None)] * (2 * n),
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        **limits,
    )
    assert result.success, result.message
    return result.x[:3]


def _garch(random, n):
    x, variance = np.empty(n), 1.0
    for t, shock in enumerate(random.standard_normal(n)):
        x[t] = shock * variance**0.5
        variance = 0.02 + 0.1 * x[t] ** 2 + 0.88 * variance
    return x


def _wave(n, k):
    return np.cos(2 * np.pi * k * np.arange(1, n + 1) / n + 1)


SERIES = {
    "normal": lambda random, n: random.standard_normal(n),
    "garch": _garch,
    "cauchy": lambda random, n: random.standard_cauchy(n),
    "many magnitudes": lambda random, n: np.exp(5 * random.standard_normal(n)),
    "outlier": lambda random, n: random.standard_normal(n) + 1e9 * (np.arange(n) == n // 3),
    "rounded": lambda random, n: np.round(random.standard_normal(n), 1),
    "counts": lambda random, n: random.poisson(3, n).astype(float),
    "binary": lambda random, n: random.permutation(np.arange(n) % 2).astype(float),
    "many zeros": lambda random, n: random.standard_normal(n) * (random.random(n) < 0.6),
    "one spike": lambda random, n: (np.arange(n) == random.integers(n)).astype(float),
    "price ticks": lambda random, n: np.diff(40 + 0.01 * random.integers(-2, 3, n + 1).cumsum()),
    "line": lambda random, n: np.arange(n, dtype=float),
    "trend": lambda random, n: np.arange(n) / 10 + random.standard_normal(n),
    "random walk": lambda random, n: random.standard_normal(n).cumsum(),
    "steps": lambda random, n: np.arange(n) * 3 // n * 1.0,
    "sawtooth": lambda random, n: np.arange(n) % random.integers(2, 7) * 1.0,
    "pure wave": lambda random, n: _wave(n, random.integers(1, 4)),
    "noisy wave": lambda random, n: _wave(n, 2) + 1e-7 * random.standard_normal(n),
    "tiny": lambda random, n: 1e-120 * random.standard_normal(n),
    "huge": lambda random, n: 1e120 * random.standard_normal(n),
    "far from zero": lambda random, n: 1e9 + random.standard_normal(n),
}
