"""Which quantile periodogram to compute."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qfa_kernel.errors import QfaError

_LEVEL_DECIMALS = 10
_MOST_GRID_LEVELS = 10_000


def level_grid(first: float, last: float, step: float) -> tuple[float, ...]:
    """The levels first, first + step, ... up to last, rounded so that they compare equal."""
    if not 0 < first <= last < 1:
        raise QfaError(
            "Quantile levels must lie between 0 and 1, the first no larger than the last, "
            f"but they run from {first:g} to {last:g}."
        )
    if not 0 < step < math.inf:
        raise QfaError(f"The step between quantile levels must be above 0, but it is {step:g}.")
    steps = (last - first) / step + 1e-9
    if steps >= _MOST_GRID_LEVELS:
        raise QfaError(
            f"A step of {step:g} gives more than {_MOST_GRID_LEVELS:,} quantile levels. "
            "Choose a larger step."
        )
    return tuple(round(float(first + i * step), _LEVEL_DECIMALS) for i in range(int(steps) + 1))


DEFAULT_LEVELS = level_grid(0.05, 0.95, 0.01)
WIDE_LEVELS = level_grid(0.01, 0.99, 0.01)


@dataclass(frozen=True)
class SpectrumOptions:
    """Kind 1 is the fitted wave's squared amplitude; kind 2 is the check loss that it saves."""

    levels: tuple[float, ...] = DEFAULT_LEVELS
    kind: int = 2
    noncrossing: bool = False
    end_frequencies: bool = False

    def __post_init__(self) -> None:
        try:
            levels = tuple(float(level) for level in self.levels)
        except (TypeError, ValueError):
            raise QfaError("The quantile levels must be a list of numbers.") from None
        object.__setattr__(self, "levels", levels)
        if not levels:
            raise QfaError("Give at least one quantile level, such as 0.5.")
        for level in levels:
            if not 0 < level < 1:
                raise QfaError(
                    f"Quantile levels must lie strictly between 0 and 1, but one is {level:g}."
                )
        if any(lower >= upper for lower, upper in pairwise(levels)):
            raise QfaError("List the quantile levels in ascending order, each once.")
        if self.kind not in (1, 2):
            raise QfaError(f"The kind of periodogram must be 1 or 2, not {self.kind!r}.")


def frequency_numbers(n: int, options: SpectrumOptions) -> NDArray[np.int64]:
    """The k of each frequency k/n. Frequency 1/2 exists only when n is even."""
    if options.end_frequencies:
        return np.arange(n // 2 + 1, dtype=np.int64)
    return np.arange(1, (n + 1) // 2, dtype=np.int64)
