"""A model with every parameter known: its moments, and series drawn from it.

This runs in every bootstrap worker, so it needs NumPy alone.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from operator import mul

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.errors import QfaError
from qfa_kernel.models.spec import (
    Distribution,
    ModelSpec,
    check_distribution,
    check_parameter,
    lagged,
)

_SHORTEST_BURN_IN = 100
_LONGEST_BURN_IN = 5000
_FORGOTTEN = 1e-3  # The share of the starting state that may outlast the burn-in.
_EXPLODED = 1e12  # A path that grows this many times its starting size has exploded.
_LONG_PATH = 200_000


@dataclass(frozen=True)
class Innovations:
    """The distribution of ε, with mean 0 and variance 1. The skew is Fernández and Steel's."""

    dist: Distribution = "normal"
    nu: float | None = None
    xi: float | None = None

    def __post_init__(self) -> None:
        check_distribution(self.dist)
        for name, applies in (("nu", self.dist != "normal"), ("xi", self.dist == "skewt")):
            if applies:
                check_parameter(name, getattr(self, name))
            else:
                object.__setattr__(self, name, None)

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        if self.nu is None:
            return rng.standard_normal(size)
        t = rng.standard_t(self.nu, size) * math.sqrt(1 - 2 / self.nu)
        if self.xi is None:
            return t
        rises = rng.random(size) < self.xi**2 / (1 + self.xi**2)
        mean, sd = _skewed_mean_and_sd(self.nu, self.xi)
        return (np.abs(t) * np.where(rises, self.xi, -1 / self.xi) - mean) / sd

    def log_density(self, z: FloatArray) -> FloatArray:
        if self.nu is None:
            return -0.5 * (z**2 + math.log(2 * math.pi))
        nu, xi = self.nu, self.xi or 1.0
        mean, sd = _skewed_mean_and_sd(nu, xi)
        skewed = z * sd + mean
        t = skewed * np.where(skewed > 0, 1 / xi, xi)
        height = 2 * sd / (xi + 1 / xi) * _t_peak(nu)
        return math.log(height) - (nu + 1) / 2 * np.log1p(t**2 / (nu - 2))


@dataclass(frozen=True)
class Process:
    """The equations are in `spec`. An empty `c` stands for no asymmetry."""

    mu: float = 0.0
    phi: tuple[float, ...] = ()
    a0: float = 1.0
    a: tuple[float, ...] = ()
    b: tuple[float, ...] = ()
    c: tuple[float, ...] = ()
    r: float = 2.0
    innovations: Innovations = Innovations()

    def __post_init__(self) -> None:
        object.__setattr__(self, "c", self.c or (0.0,) * len(self.a))
        if len(self.c) != len(self.a):
            raise QfaError("Give one asymmetry c for each weight a, or none at all.")
        for name in ("mu", "a0", "r"):
            check_parameter(name, getattr(self, name))
        for kind in ("phi", "a", "b", "c"):
            for lag, value in enumerate(getattr(self, kind), 1):
                check_parameter(f"{kind}{lag}", value)

    @classmethod
    def from_parameters(cls, spec: ModelSpec, parameters: dict[str, float]) -> "Process":
        """Parameters that `spec` fixes may be left out."""
        values = dict(spec.fixed) | parameters
        names = spec.parameter_names
        if missing := [name for name in names if name not in values]:
            raise QfaError(f"{spec.label} needs a value for {', '.join(missing)}.")
        if unknown := [name for name in values if name not in names]:
            raise QfaError(
                f"{spec.label} has no parameter {', '.join(unknown)}. It has {', '.join(names)}."
            )
        return cls(
            mu=values["mu"],
            phi=tuple(values[name] for name in lagged("phi", spec.ar)),
            a0=values["a0"],
            a=tuple(values[name] for name in lagged("a", spec.p)),
            b=tuple(values[name] for name in lagged("b", spec.q)),
            c=tuple(values.get(name, 0.0) for name in lagged("c", spec.p)),
            r=values.get("r", 2.0),
            innovations=Innovations(spec.dist, values.get("nu"), values.get("xi")),
        )

    @property
    def persistence(self) -> float:
        """Σ a_i E(|ε| - c_i ε)^r + Σ b_j. Below 1, σ^r has a finite long-run mean."""
        shocks = zip(self.a, self.c, strict=True)
        impact = sum(a * _mean_impact(self.innovations, c, self.r) for a, c in shocks if a)
        return float(impact + sum(self.b))

    @property
    def mean_persistence(self) -> float:
        """The largest root of the autoregression, in size. Below 1, the series reverts to mu."""
        return _largest_root(self.phi)

    @property
    def stationary_sd(self) -> float | None:
        """The long-run standard deviation of x, or None if it has none.

        Unless r = 2 there is no formula, and this is the value on one long, fixed path.
        """
        if self.mean_persistence >= 1:
            return None
        variance = self._shock_variance()
        return None if variance is None else math.sqrt(variance * _variance_gain(self.phi))

    def simulate(
        self, n: int, rng: np.random.Generator, shocks: FloatArray | None = None
    ) -> FloatArray:
        """n values after a burn-in. With `shocks`, ε is drawn from those, with replacement."""
        if n < 1:
            raise QfaError(f"A simulated series needs at least one value, not {n}.")
        size = n + self._burn_in()
        drawn = self.innovations.draw(rng, size) if shocks is None else rng.choice(shocks, size)
        return self.respond(drawn)[-n:]

    def respond(self, drawn: FloatArray) -> FloatArray:
        """The series that these values of ε give, with no burn-in."""
        with np.errstate(over="ignore", invalid="ignore"):
            path: FloatArray = self._relative_volatility(drawn) * drawn
            if self.phi:
                path = _recur(path, np.tile(np.array(self.phi)[:, None], len(drawn)), start=0.0)
        if not np.abs(path).max() < _EXPLODED:
            raise QfaError(
                "A series simulated from this model exploded, because the model is not "
                "stationary. Use returns rather than prices, a shorter period or a simpler "
                "model, or set its a, b or phi parameters lower."
            )
        return self.mu + self._starting_volatility() * path

    def _starting_share(self) -> float:
        """a0 as a share of the σ^r that paths start from: its long-run mean, if it has one."""
        return 1 - self.persistence if self.persistence < 1 else 1.0

    def _starting_volatility(self) -> float:
        return (self.a0 / self._starting_share()) ** (1 / self.r)

    def _relative_volatility(self, drawn: FloatArray) -> FloatArray:
        """σ_t over the starting volatility, which keeps the data's units out of the recursion."""
        if not self.a and not self.b:
            return np.ones_like(drawn)
        forcing = np.full(len(drawn), self._starting_share())
        return _recur(forcing, self._weights(drawn), start=1.0) ** (1 / self.r)

    def _weights(self, drawn: FloatArray) -> FloatArray:
        """Row i - 1 is the weight of σ_{t-i}^r in σ_t^r. Given ε, the recursion is linear."""
        weights = np.zeros((max(len(self.a), len(self.b)), len(drawn)))
        for lag, (a, c) in enumerate(zip(self.a, self.c, strict=True), 1):
            weights[lag - 1, lag:] = a * (np.abs(drawn) - c * drawn)[:-lag] ** self.r
        weights[: len(self.b)] += np.array(self.b)[:, None]
        return weights

    def _burn_in(self) -> int:
        lags = max(len(self.a), len(self.b))
        decay = max(self.persistence ** (1 / lags) if lags else 0.0, self.mean_persistence)
        if decay == 0:
            return 0
        steps = math.log(_FORGOTTEN) / math.log(decay) if decay < 1 else _LONGEST_BURN_IN
        return min(max(math.ceil(steps), _SHORTEST_BURN_IN), _LONGEST_BURN_IN)

    def _shock_variance(self) -> float | None:
        if self.r == 2 or not any(self.a):
            return self._starting_volatility() ** 2 if self.persistence < 1 else None
        drawn = self.innovations.draw(np.random.default_rng(0), _LONG_PATH)
        # σ² is (σ^r)^power. The test is exact for first orders, and cautious for higher ones.
        power = 2 / self.r
        moments = (self._weights(drawn) ** power).mean(axis=1)
        if (moments ** min(1, 1 / power)).sum() >= 1 and (self.r < 2 or self.persistence >= 1):
            return None
        mean_square = float(np.mean(self._relative_volatility(drawn) ** 2))
        return self._starting_volatility() ** 2 * mean_square


def _recur(forcing: FloatArray, weights: FloatArray, start: float) -> FloatArray:
    """y_t = forcing_t + Σ_i weights[i - 1, t] y_{t-i}, where y is `start` before the first."""
    if len(weights) == 1:  # The usual orders have loops of their own, several times faster.
        y = start
        steps = zip(forcing.tolist(), weights[0].tolist(), strict=True)
        return np.array([y := force + weight * y for force, weight in steps])
    lags = len(weights)
    path = [start] * lags
    if lags == 2:
        last = before = start
        for force, first, second in zip(forcing.tolist(), *weights.tolist(), strict=True):
            last, before = force + first * last + second * before, last
            path.append(last)
    else:
        for force, row in zip(forcing.tolist(), weights[::-1].T.tolist(), strict=True):
            path.append(sum(map(mul, row, path[-lags:]), force))
    return np.array(path[lags:])


@lru_cache(maxsize=256)
def _mean_impact(innovations: Innovations, c: float, r: float) -> float:
    """E(|ε| - c ε)^r."""
    if r == 2 and (c == 0 or innovations.xi is None):
        return 1 + c**2
    if innovations.nu is not None and r >= innovations.nu:
        return math.inf
    # The trapezium rule in u, with |ε| = exp(sinh u), reaches far into even the heaviest tails.
    u, step = np.linspace(-4.0, 6.4, 4001, retstep=True)
    log_size = np.sinh(u)
    total = 0.0
    for sign in (1, -1):
        log_terms = (r + 1) * log_size + innovations.log_density(sign * np.exp(log_size))
        total += (1 - sign * c) ** r * float(np.exp(log_terms) @ np.cosh(u) * step)
    return total


@lru_cache(maxsize=256)
def _largest_root(phi: tuple[float, ...]) -> float:
    # Rounded, so that a unit root does not pass for 0.999...
    return round(float(np.abs(np.roots([1.0, *(-value for value in phi)])).max(initial=0.0)), 12)


def _variance_gain(phi: tuple[float, ...]) -> float:
    """Var(x) / Var(e), from the Yule-Walker equations."""
    equations = np.eye(len(phi) + 1)
    for row in range(len(equations)):
        for lag, value in enumerate(phi, 1):
            equations[row, abs(row - lag)] -= value
    return float(np.linalg.inv(equations)[0, 0])


def _t_peak(nu: float) -> float:
    """The density at 0 of Student's t, scaled to variance 1."""
    return math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(math.pi * (nu - 2))


def _skewed_mean_and_sd(nu: float, xi: float) -> tuple[float, float]:
    """Of that t, once its right half is stretched by xi and its left half by 1 / xi."""
    mean = 2 * _t_peak(nu) * (nu - 2) / (nu - 1) * (xi - 1 / xi)
    return mean, math.sqrt(xi**2 + xi**-2 - 1 - mean**2)
