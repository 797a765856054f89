"""A model's likelihood on one series, from arch, in coordinates that suit an optimiser.

The series is centred and scaled, so that nothing depends on its units. A *point* has one
coordinate for each free parameter, under that parameter's name:

- a0 and xi are logarithms and nu is a reciprocal.
- Where a_i and c_i are both free, they are the weights of a rise, a(1 - c)^r, and of a fall,
  a(1 + c)^r. In (a, c) the slope vanishes all along c = ±1, and an optimiser would stick there.

In those weights APARCH is arch's GARCH process with asymmetric terms and a power. That one
process serves every family, so that nested models have exactly nested likelihoods.
"""

import math
from functools import lru_cache

import numpy as np
from arch.univariate import GARCH, Normal, SkewStudent, StudentsT

from qfa_kernel.arrays import FloatArray
from qfa_kernel.errors import QfaError
from qfa_kernel.models.spec import LIMITS, ModelSpec, kind_of, lagged

_DISTRIBUTIONS = {"normal": Normal(), "t": StudentsT(), "skewt": SkewStudent()}
_BOUNDS = LIMITS | {
    "mu": (-math.inf, math.inf),
    "phi": (-math.inf, math.inf),
    "a0": (math.log(1e-12), math.log(1e12)),
    "a": (0.0, 20.0),
    "nu": (1 / LIMITS["nu"][1], 1 / LIMITS["nu"][0]),
    "xi": (math.log(LIMITS["xi"][0]), math.log(LIMITS["xi"][1])),
}
_VARIANCE_LIMITS = (1e-30, 1e30)  # Keep wild trial points finite; far from any real estimate.
_EXACT_FIT = 1e-9


class Likelihood:
    def __init__(self, values: FloatArray, spec: ModelSpec) -> None:
        self.spec = spec
        self.fixed = dict(spec.fixed)
        self.free = [name for name in spec.parameter_names if name not in self.fixed]
        self.count = len(values) - spec.ar

        self.centre = float(values.mean())
        spread = float(values.std())
        windows = np.lib.stride_tricks.sliding_window_view(values - self.centre, spec.ar + 1)
        self.least_squares_phi, unexplained = _autoregress(windows / spread)
        self.scale = spread * unexplained
        self._present = windows[:, -1] / self.scale
        self._past = windows[:, -2::-1] / self.scale

        self._phi, self._b = lagged("phi", spec.ar), lagged("b", spec.q)
        self._shocks = list(zip(lagged("a", spec.p), lagged("c", spec.p), strict=True))
        self._paired = [(a, c) for a, c in self._shocks if a in self.free and c in self.free]
        self._asymmetric = spec.family in ("gjr", "aparch")
        self._variance_limits = np.tile(_VARIANCE_LIMITS, (self.count, 1))

        weights = {c for _, c in self._paired}
        bounds = [_BOUNDS["a" if name in weights else kind_of(name)] for name in self.free]
        self.lower, self.upper = np.array(bounds).reshape(-1, 2).T

    def terms(self, point: FloatArray) -> FloatArray:
        """The log-likelihood of each scaled observation."""
        values = self._scaled_parameters(point)
        shape = [values["nu"]] if "nu" in values else []
        if "xi" in values:
            shape.append((values["xi"] ** 2 - 1) / (values["xi"] ** 2 + 1))  # Hansen's λ.
        shocks, variances = self._filter(values)
        distribution = _DISTRIBUTIONS[self.spec.dist]
        return np.asarray(distribution.loglikelihood(np.array(shape), shocks, variances, True))

    def total(self, point: FloatArray) -> float:
        """The log-likelihood of the scaled series."""
        total = float(self.terms(point).sum())
        return total if math.isfinite(total) else -math.inf

    def in_data_units(self, point: FloatArray) -> float:
        return self.total(point) - self.count * math.log(self.scale)

    def residuals(self, point: FloatArray) -> FloatArray:
        shocks, variances = self._filter(self._scaled_parameters(point))
        return shocks / np.sqrt(variances)

    def parameters(self, point: FloatArray) -> dict[str, float]:
        """Every parameter, fixed ones too, as the user sees it."""
        values = self._scaled_parameters(point)
        values["mu"] = self.centre + self.scale * values["mu"]
        values["a0"] *= self.scale ** values.get("r", 2.0)
        values |= self.fixed
        return {name: values[name] for name in self.spec.parameter_names}

    def point(self, parameters: dict[str, float]) -> FloatArray:
        """The inverse of `parameters`, moved inside the bounds if need be."""
        values = parameters | self.fixed
        r = values.get("r", 2.0)
        values["mu"] = (values["mu"] - self.centre) / self.scale
        values["a0"] = math.log(values["a0"]) - r * math.log(self.scale)
        for a, c in self._paired:
            values[a], values[c] = (
                values[a] * (1 - values[c]) ** r,
                values[a] * (1 + values[c]) ** r,
            )
        if "nu" in values:
            values["nu"] = 1 / values["nu"]
        if "xi" in values:
            values["xi"] = math.log(values["xi"])
        return np.clip([values[name] for name in self.free], self.lower, self.upper)

    def _scaled_parameters(self, point: FloatArray) -> dict[str, float]:
        free = dict(zip(self.free, point.tolist(), strict=True))
        values = free | self.fixed
        r = values.get("r", 2.0)
        if "mu" not in free:
            values["mu"] = (values["mu"] - self.centre) / self.scale
        # A fixed a0 is in the data's units to the power r, so its scaled value moves with r.
        values["a0"] = math.exp(free["a0"]) if "a0" in free else values["a0"] / self.scale**r
        for a, c in self._paired:
            rise, fall = free[a] ** (1 / r), free[c] ** (1 / r)
            values[a] = ((rise + fall) / 2) ** r
            values[c] = (fall - rise) / (fall + rise) if fall + rise else 0.0
        if "nu" in free:
            values["nu"] = _within("nu", 1 / free["nu"])
        if "xi" in free:
            values["xi"] = _within("xi", math.exp(free["xi"]))
        return values

    def _filter(self, values: dict[str, float]) -> tuple[FloatArray, FloatArray]:
        """The shocks e_t and their variances, starting from the sample variance, which is 1."""
        shocks = self._present - values["mu"]
        if self._phi:
            shocks -= (self._past - values["mu"]) @ [values[name] for name in self._phi]
        if not self._shocks:
            return shocks, np.full(self.count, values["a0"])
        r = values.get("r", 2.0)
        alpha = [values[a] * (1 - values.get(c, 0.0)) ** r for a, c in self._shocks]
        gamma = [
            values[a] * ((1 + values[c]) ** r - (1 - values[c]) ** r)
            for a, c in self._shocks
            if self._asymmetric
        ]
        weights = np.array([values["a0"], *alpha, *gamma, *(values[b] for b in self._b)])
        variances = np.empty(self.count)
        process = _volatility_process(len(alpha), len(gamma), len(self._b), r)
        process.compute_variance(weights, shocks, variances, 1.0, self._variance_limits)
        return shocks, variances


@lru_cache(maxsize=8)
def _volatility_process(p: int, o: int, q: int, power: float) -> GARCH:
    return GARCH(p, o, q, power)


def _within(name: str, value: float) -> float:
    """Undo rounding that has carried a value just past its limit."""
    low, high = LIMITS[name]
    return min(max(value, low), high)


def _autoregress(windows: FloatArray) -> tuple[list[float], float]:
    """Least-squares weights of the past on each window's last value, and the residuals' size."""
    if windows.shape[1] == 1:
        return [], 1.0
    regressors = np.column_stack([windows[:, -2::-1], np.ones(len(windows))])
    weights = np.linalg.lstsq(regressors, windows[:, -1])[0]
    unexplained = float(np.std(windows[:, -1] - regressors @ weights))
    if unexplained < _EXACT_FIT:
        raise QfaError(
            "Each value follows exactly from those before it, so nothing random is left to "
            "model. Check that this is the right column, and not a row number or a date."
        )
    return weights[:-1].tolist(), unexplained
