"""Finding the maximum of a likelihood, and how sharply it is defined.

arch's own `fit` cannot hold a parameter fixed, keeps estimates stationary without saying so,
and often stops early, so the search is driven from here.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from qfa_kernel.arrays import FloatArray
from qfa_kernel.models.likelihood import Likelihood
from qfa_kernel.models.spec import lagged

_SLOPE_STEP = 1e-8
_TOLERANCE = 1e-8  # This and the next two are in units of log-likelihood.
_QUICK_TOLERANCE = 1e-4
_SETTLED = 1e-4
_ITERATIONS = 100
_ROUNDS = 8
_ON_BOUND = 1e-7
_FLAT = 1e-11  # A second difference that rounding error could account for.
_CURVATURE_STEP = 0.05  # In standard errors: wide enough to span the kinks that r <= 1 brings.

# Total weights of past shocks and past volatilities to start from. Likelihoods often have one
# peak with a long memory and another with a short one, so each group gets a climb of its own.
_STARTING_WEIGHTS = (
    ((0.01, 0.985), (0.03, 0.96), (0.07, 0.92)),
    ((0.05, 0.85), (0.1, 0.85), (0.2, 0.75), (0.2, 0.6)),
    ((0.05, 0.1), (0.2, 0.3), (0.5, 0.2)),
)
_STARTING_POWERS = (2.0, 1.5, 1.0)


class Estimate(NamedTuple):
    point: FloatArray
    height: float
    converged: bool


def maximise(likelihood: Likelihood) -> Estimate:
    """The highest peak found from several starts."""
    peaks = [_settle(likelihood, start) for start in _starts(likelihood)]
    # The first of equals, so that rounding error does not choose between them.
    highest = max(peak.height for peak in peaks)
    return next(peak for peak in peaks if peak.height >= highest - _SETTLED)


def maximise_near(likelihood: Likelihood, start: FloatArray) -> FloatArray:
    """The peak reached from a good guess, with no more precision than a bootstrap needs."""
    estimate = _climb(likelihood, start, _QUICK_TOLERANCE)
    return (estimate if estimate.converged else _settle(likelihood, estimate.point)).point


def standard_errors(likelihood: Likelihood, point: FloatArray) -> dict[str, float | None]:
    """Bollerslev and Wooldridge's robust errors, with estimates on a bound held there.

    None for a parameter that is fixed or on a bound, and for all if the peak is flat.
    """
    errors: dict[str, float | None] = dict.fromkeys(likelihood.spec.parameter_names)
    inside = (likelihood.lower < point) & (point < likelihood.upper)
    if not inside.any():
        return errors
    scores = _scores(likelihood, point, likelihood.terms(point))[inside]
    room = np.minimum(point - likelihood.lower, likelihood.upper - point)[inside]
    sizes = np.minimum(_CURVATURE_STEP / np.sqrt(1 + (scores**2).sum(axis=1)), room / 3)
    steps = np.eye(len(point))[inside] * sizes[:, None]
    curvature = _curvature(likelihood, point, steps)
    if not np.isfinite(curvature).all():
        return errors
    bends = np.linalg.eigvalsh(curvature)
    if bends[0] <= _FLAT * max(1.0, bends[-1]):
        return errors

    def as_reported(at: FloatArray) -> FloatArray:
        return np.array(list(likelihood.parameters(at).values()))

    change = np.array([as_reported(point + step) - as_reported(point - step) for step in steps]) / 2
    influence = change.T @ np.linalg.solve(curvature, scores * sizes[:, None])
    for name, error in zip(list(errors), np.hypot.reduce(influence, axis=1), strict=True):
        errors[name] = float(error) if 0 < error < np.inf else None
    return errors


def _curvature(likelihood: Likelihood, point: FloatArray, steps: FloatArray) -> FloatArray:
    """Minus the Hessian by central differences, in units of the steps."""
    total = likelihood.total
    curvature = np.empty((len(steps), len(steps)))
    for i, j in zip(*np.triu_indices(len(steps)), strict=True):
        both, apart = steps[i] + steps[j], steps[i] - steps[j]
        rise = total(point + both) + total(point - both)
        curvature[i, j] = curvature[j, i] = (total(point + apart) + total(point - apart) - rise) / 4
    return curvature


def _starts(likelihood: Likelihood) -> Iterator[FloatArray]:
    spec = likelihood.spec
    groups = _STARTING_WEIGHTS if spec.p else (((0.0, 0.0),),)
    powers = _STARTING_POWERS if "r" in likelihood.free else (2.0,)
    for group, shares in product(groups, _lag_shares(spec.q)):
        points = [
            _start(likelihood, a, [b * share for share in shares], r)
            for (a, b), r in product(group, powers)
        ]
        yield max(points, key=likelihood.total)


def _lag_shares(q: int) -> list[list[float]]:
    """Ways to share a weight among q lags: all on the first, evenly, all on the last."""
    if q <= 1:
        return [[1.0] * q]
    return [[1.0] + [0.0] * (q - 1), [1 / q] * q, [0.0] * (q - 1) + [1.0]]


def _start(likelihood: Likelihood, shock_weight: float, b: list[float], r: float) -> FloatArray:
    spec = likelihood.spec
    a_names, b_names = lagged("a", spec.p), lagged("b", spec.q)
    values = {"mu": likelihood.centre, "r": r, "nu": 8.0, "xi": 1.0}
    values |= zip(lagged("phi", spec.ar), likelihood.least_squares_phi, strict=True)
    values |= dict.fromkeys(a_names, shock_weight / max(spec.p, 1))
    values |= dict.fromkeys(lagged("c", spec.p), 0.0)
    values |= zip(b_names, b, strict=True)
    values |= likelihood.fixed
    persistence = sum(values[name] for name in a_names + b_names)
    values["a0"] = max(1 - persistence, 0.005) * likelihood.scale ** values["r"]
    return likelihood.point(values)


def _settle(likelihood: Likelihood, point: FloatArray) -> Estimate:
    """Climb again from each summit, since an optimiser's word that it has arrived is not enough."""
    height = likelihood.total(point)
    for _ in range(_ROUNDS):
        estimate = _climb(likelihood, point, _TOLERANCE)
        if not estimate.height > height + _SETTLED:
            return estimate
        point, height, _ = estimate
    return Estimate(point, height, converged=False)


def _climb(likelihood: Likelihood, start: FloatArray, tolerance: float) -> Estimate:
    """One run of SLSQP, which never ends lower than it began."""
    terms = likelihood.terms(start)
    height = float(terms.sum())
    if not len(start):
        return Estimate(start, height, converged=True)
    scores = _scores(likelihood, start, terms)
    if not np.isfinite((scores**2).sum()):
        return Estimate(start, likelihood.total(start), converged=False)

    # SLSQP first assumes unit curvature. Along these axes that is nearly true, which saves most
    # of its iterations; the price is that the bounds become linear constraints.
    information, directions = np.linalg.eigh(scores @ scores.T)
    axes = directions / np.sqrt(np.maximum(information, 1.0))
    bounded = np.isfinite(likelihood.lower)
    normals = np.vstack([axes[bounded], -axes[bounded]])
    room = np.concatenate(
        [(start - likelihood.lower)[bounded], (likelihood.upper - start)[bounded]]
    )
    point = start

    def locate(move: FloatArray) -> FloatArray:
        return np.clip(start + axes @ move, likelihood.lower, likelihood.upper)

    def loss(move: FloatArray) -> float:
        nonlocal point, terms
        if not np.array_equal(target := locate(move), point):
            point, terms = target, likelihood.terms(target)
        lost = height - float(terms.sum())
        return lost if np.isfinite(lost) else np.inf

    def slope(move: FloatArray) -> FloatArray:
        loss(move)
        here = _scores(likelihood, point, terms) if move.any() else scores
        return -here.sum(axis=1) @ axes

    result = minimize(
        loss,
        np.zeros(len(start)),
        jac=slope,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda m: room + normals @ m, "jac": lambda _: normals},
        options={"ftol": tolerance, "maxiter": _ITERATIONS},
    )
    if not result.fun <= _SETTLED:
        return Estimate(start, height, converged=False)
    end = _snap(likelihood, locate(result.x))
    return Estimate(end, likelihood.total(end), bool(result.success))


def _snap(likelihood: Likelihood, point: FloatArray) -> FloatArray:
    point = np.where(point - likelihood.lower < _ON_BOUND, likelihood.lower, point)
    return np.where(likelihood.upper - point < _ON_BOUND, likelihood.upper, point)


def _scores(likelihood: Likelihood, point: FloatArray, terms: FloatArray) -> FloatArray:
    """The slope of each observation's term (columns) along each coordinate (rows)."""
    scores = np.empty((len(point), len(terms)))
    for i, value in enumerate(point):
        step = _SLOPE_STEP * max(1.0, abs(value))
        moved = point.copy()
        moved[i] += step if value + step <= likelihood.upper[i] else -step
        scores[i] = (likelihood.terms(moved) - terms) / (moved[i] - value)
    return scores
