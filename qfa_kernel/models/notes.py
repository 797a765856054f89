"""What a user should know about a fit, and what to try, in plain words."""

import math
from collections.abc import Iterator

from qfa_kernel.models.process import Process
from qfa_kernel.models.spec import LIMITS, ModelSpec, kind_of

_ENOUGH_FOR_VOLATILITY = 500
_ENOUGH_PER_PARAMETER = 25
_NEARLY_INTEGRATED = 0.998
_NEARLY_A_RANDOM_WALK = 0.98
_NEGLIGIBLE_FLOOR = 1e-6
_JAGGED_POWER = 0.8


def explain(
    spec: ModelSpec,
    n: int,
    parameters: dict[str, float],
    *,
    scale: float,
    converged: bool,
    has_errors: bool,
) -> tuple[str, ...]:
    """The notes, gravest first. `scale` is the typical size of a shock."""
    process = Process.from_parameters(spec, parameters)
    estimated = {name: value for name, value in parameters.items() if name not in dict(spec.fixed)}
    notes = []
    if not converged:
        notes.append(
            "The search for the best fit did not settle, so these estimates may not be the best. "
            "Check the series for wrong or repeated values, or try lower orders, a longer "
            "period, or fixing a parameter."
        )
    notes += _wandering_mean(process)
    if "a1" in estimated and not any(process.a):
        notes.append(
            "Past shocks get no weight: the model finds no volatility clustering, and its other "
            "volatility parameters mean little. Try the white-noise model."
        )
    else:
        notes += _volatility(process, estimated, scale)
        notes += _boundaries(estimated, ("a", "b", "c", "r"))
    notes += _boundaries(estimated, ("nu", "xi"))
    notes += _sample_size(spec, n, len(estimated))
    if estimated and not has_errors:
        notes.append(
            "There are no standard errors, because other values of the parameters fit about as "
            "well. Try a simpler model or a longer period."
        )
    return tuple(notes)


def _wandering_mean(process: Process) -> Iterator[str]:
    if process.mean_persistence >= _NEARLY_A_RANDOM_WALK:
        verdict = "not" if process.mean_persistence >= 1 else "barely"
        yield (
            f"The mean is {verdict} stationary: the series wanders like a price or follows a "
            "trend. Try log returns or differences."
        )


def _volatility(process: Process, estimated: dict[str, float], scale: float) -> Iterator[str]:
    persistence = process.persistence
    if persistence >= 1:
        size = f"{persistence:.4f}" if math.isfinite(persistence) else "infinite"
        yield (
            f"The volatility is not stationary: its persistence is {size}, and only below 1 does "
            "it have a long-run average. Simulated series may be far wilder than the data, or "
            "explode. Check that the series holds returns rather than prices, try a period "
            "without a break in it, or fix an a or b parameter at a lower value."
        )
    elif persistence >= _NEARLY_INTEGRATED:
        yield (
            f"The volatility is barely stationary (persistence {persistence:.4f}), so simulated "
            "series will differ widely in size. A lasting change in volatility can cause this: "
            "try fitting shorter periods separately."
        )
    if "a0" in estimated and process.a0 < _NEGLIGIBLE_FLOOR * scale**process.r:
        yield (
            "a0 is practically 0, so simulated volatility tends to die away. The volatility may "
            "fall throughout this period, or many values may be equal. Try another period, or "
            "fix a0."
        )
    if estimated and process.r < _JAGGED_POWER:
        yield (
            f"With a power as low as r = {process.r:.2f} the likelihood has many small peaks, and "
            "this may not be the highest. Compare the fit with r fixed at 1."
        )


def _sample_size(spec: ModelSpec, n: int, estimated: int) -> Iterator[str]:
    advised = max(_ENOUGH_PER_PARAMETER * estimated, _ENOUGH_FOR_VOLATILITY if spec.p else 0)
    if estimated and n < advised:
        yield (
            f"{n} observations are few for this model, so the estimates and their standard "
            f"errors are rough. Use {advised} or more if you can."
        )


def _boundaries(estimated: dict[str, float], kinds: tuple[str, ...]) -> Iterator[str]:
    for name, value in estimated.items():
        kind = kind_of(name)
        if kind not in kinds:
            continue
        for side, limit in enumerate(LIMITS[kind]):
            if math.isclose(value, limit):
                meaning = _AT_LIMIT[kind][side]
                yield f"{name} is at its limit of {limit:g}, so it has no standard error. {meaning}"


_ONE_SIDED = (
    "Only {} raise the volatility at this lag. This is a valid estimate; nothing need change."
)
_ODD_POWER = "The data say little about the power: try fixing r at 1 or 2."
_ODD_SKEW = "The series is one-sided. Check that it holds returns, not their sizes or counts."
# What it means to be at the lower limit, and at the upper.
_AT_LIMIT = {
    "a": ("Shocks at this lag add nothing: try a lower order p.", ""),
    "b": (
        "The volatility at this lag adds nothing: try a lower order q.",
        "The volatility drifts and never returns: try a shorter period.",
    ),
    "c": (_ONE_SIDED.format("rises"), _ONE_SIDED.format("falls")),
    "r": (_ODD_POWER, _ODD_POWER),
    "nu": (
        "The tails are too heavy for a finite variance. Check for wrong or repeated values.",
        "The tails are no heavier than normal ones: try normal innovations.",
    ),
    "xi": (_ODD_SKEW, _ODD_SKEW),
}
