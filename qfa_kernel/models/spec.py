"""Which model to fit, and what its parameters are called.

    x_t - mu = Σ phi_i (x_{t-i} - mu) + e_t,    e_t = σ_t ε_t,
    σ_t^r = a0 + Σ a_i (|e_{t-i}| - c_i e_{t-i})^r + Σ b_j σ_{t-j}^r.

GARCH has r = 2 and c = 0, GJR-GARCH has r = 2, and white noise has no a_i or b_j.
"""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal

from qfa_kernel.errors import QfaError

Family = Literal["white-noise", "garch", "gjr", "aparch"]
Distribution = Literal["normal", "t", "skewt"]

FAMILIES: dict[Family, str] = {
    "white-noise": "White noise",
    "garch": "GARCH",
    "gjr": "GJR-GARCH",
    "aparch": "APARCH",
}
DISTRIBUTIONS: dict[Distribution, str] = {"normal": "Normal", "t": "Student t", "skewt": "Skewed t"}

MAX_ORDER = 30

# The values that each kind of parameter may take, ends included. Besides, a0 must be positive.
LIMITS = {
    "a": (0.0, math.inf),
    "b": (0.0, 1.0),
    "c": (-1.0, 1.0),
    "r": (0.25, 4.0),
    "nu": (2.05, 300.0),
    "xi": (0.1, 10.0),
}

_HELP = {
    "mu": "The mean of the series, in the data's units.",
    "phi": "How much of the departure from the mean {ago} carries over to the present value.",
    "a0": "The floor under the volatility, in the data's units squared (for APARCH, to the "
    "power r). For white noise it is the variance.",
    "a": "How strongly a shock {ago} raises the present volatility.",
    "b": "How much of the volatility {ago} carries over. Near 1, calm and stormy spells last long.",
    "c": "Asymmetry of a shock {ago}, from -1 to 1. At 0 falls and rises raise the volatility "
    "alike; at 1 only falls do; at -1 only rises do.",
    "r": "The power to which shocks and volatility are raised: 2 models the variance, 1 the "
    "standard deviation. A lower power gives extreme shocks less weight.",
    "nu": "Degrees of freedom. The smaller, the heavier the tails; above 30 they are near normal.",
    "xi": "Skew. 1 is symmetric; below 1 large falls are likelier than large rises.",
    "alpha": "The weight of a squared rise {ago}, as other programs report it: a(1 - c)².",
    "gamma": "The extra weight of a squared fall {ago}, as other programs report it: 4ac.",
}


@dataclass(frozen=True)
class ModelSpec:
    """`p` counts past shocks, `q` past volatilities and `ar` past values in the mean.

    `fixed` holds (name, value) pairs, in the data's units, that are not to be estimated.
    """

    family: Family = "garch"
    dist: Distribution = "normal"
    p: int = 1
    q: int = 1
    ar: int = 0
    fixed: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise QfaError(f"There is no model “{self.family}”. Choose {', '.join(FAMILIES)}.")
        check_distribution(self.dist)
        if self.family == "white-noise":
            object.__setattr__(self, "p", 0)
            object.__setattr__(self, "q", 0)
        else:
            _check_order("The number of past shocks, p,", self.p, 1)
            _check_order("The number of past volatilities, q,", self.q, 0)
        _check_order("The order of the autoregressive mean", self.ar, 0)
        object.__setattr__(self, "fixed", self._checked_fixed())

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return (
            "mu",
            *lagged("phi", self.ar),
            "a0",
            *lagged("a", self.p),
            *lagged("b", self.q),
            *lagged("c", self.p if self.family in ("gjr", "aparch") else 0),
            *(["r"] if self.family == "aparch" else []),
            *{"normal": [], "t": ["nu"], "skewt": ["nu", "xi"]}[self.dist],
        )

    @property
    def label(self) -> str:
        terms = [f"AR({self.ar})"] if self.ar else []
        if self.family != "white-noise":
            terms.append(f"{FAMILIES[self.family]}({self.p},{self.q})")
        parts = ["-".join(terms) or FAMILIES[self.family]]
        parts += {"normal": [], "t": ["Student t"], "skewt": ["skewed t"]}[self.dist]
        parts += [f"{name} = {value:.15g}" for name, value in self.fixed]
        return ", ".join(parts)

    def changed(self, **changes: Any) -> "ModelSpec":
        """With other settings, keeping the fixed values that still apply."""
        orders: dict[str, Any] = {"p": 1, "q": 1} if self.family == "white-noise" else {}
        free = replace(self, fixed=(), **(orders | changes))
        return replace(free, fixed=tuple(x for x in self.fixed if x[0] in free.parameter_names))

    def _checked_fixed(self) -> tuple[tuple[str, float], ...]:
        """The fixed values in the parameters' own order, so that equal models compare equal."""
        names = self.parameter_names
        values: dict[str, float] = {}
        for name, value in self.fixed:
            if name not in names:
                raise QfaError(
                    f"This model has no parameter “{name}” to fix. It has {', '.join(names)}."
                )
            if name in values:
                raise QfaError(f"{name} is fixed twice. Give it one value.")
            check_parameter(name, value)
            values[name] = float(value)
        return tuple((name, values[name]) for name in names if name in values)


def parameter_help(name: str) -> str:
    """What a parameter means, in plain words. Also knows GJR's alpha1, gamma1 and so on."""
    kind = kind_of(name)
    lag = name.removeprefix(kind)
    return _HELP[kind].format(ago="one step ago" if lag == "1" else f"{lag} steps ago")


def lagged(kind: str, order: int) -> list[str]:
    return [f"{kind}{lag}" for lag in range(1, order + 1)]


def kind_of(name: str) -> str:
    """The name without its lag."""
    return name if name == "a0" else name.rstrip("0123456789")


def check_distribution(dist: str) -> None:
    if dist not in DISTRIBUTIONS:
        raise QfaError(f"There is no distribution “{dist}”. Choose {', '.join(DISTRIBUTIONS)}.")


def check_parameter(name: str, value: float | None) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise QfaError(f"{name} must be a finite number, but it is {value}.")
    number = float(value)
    if name == "a0" and number <= 0:
        raise QfaError(f"a0 must be greater than 0, but it is {number:g}.")
    low, high = LIMITS.get(kind_of(name), (-math.inf, math.inf))
    if not low <= number <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise QfaError(f"{name} must be {allowed}, but it is {number:g}.")


def _check_order(what: str, order: int, least: int) -> None:
    if not isinstance(order, Integral) or not least <= order <= MAX_ORDER:
        raise QfaError(f"{what} must be a whole number from {least} to {MAX_ORDER}, not {order}.")
