"""From a series in its own units to ordinates and coefficients in those units."""

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.errors import QfaError
from qfa_kernel.spectra.options import SpectrumOptions
from qfa_kernel.spectra.solver.ends import solve_end
from qfa_kernel.spectra.solver.problem import IntArray, prepare, standardise
from qfa_kernel.spectra.solver.simplex import empty_points, solve_free

# A frequency at which rounding error hides the first nudge is solved again with the next.
_NUDGES = (1e-12, 1e-11, 1e-10, 1e-9)


def solve_frequencies(
    series: FloatArray, numbers: IntArray, options: SpectrumOptions
) -> tuple[FloatArray, FloatArray]:
    """Ordinates (K, m) and coefficients (K, m, 3) at the frequencies `numbers`/n."""
    n, levels = len(series), np.array(options.levels)
    x, units = standardise(series)
    values = np.zeros((len(numbers), len(levels)))
    fits = np.zeros((*values.shape, 3))
    if x.any():
        is_end = (numbers == 0) | (2 * numbers == n)
        for row in np.flatnonzero(is_end):
            values[row], fits[row] = solve_end(x, numbers[row], levels)
        inner = ~is_end
        values[inner], fits[inner] = _solve_inner(x, numbers[inner], levels)
    with np.errstate(over="ignore", under="ignore"):
        if options.kind == 1:
            values = np.ldexp(n / 4 * (fits[..., 1] ** 2 + fits[..., 2] ** 2), units.exponent)
        values = np.ldexp(values, units.exponent)
        fits[..., 0] += units.centre
        fits = np.ldexp(fits, units.exponent)
    if not np.isfinite(values).all():
        raise QfaError("The values are too large for a periodogram. Divide them by a constant.")
    return values, fits


def _solve_inner(
    x: FloatArray, numbers: IntArray, levels: FloatArray
) -> tuple[FloatArray, FloatArray]:
    values = np.full((len(numbers), len(levels)), np.nan)
    fits = np.empty((*values.shape, 3))
    for nudge in _NUDGES:
        rows = np.isnan(values).any(axis=1)
        part = values[rows], fits[rows]
        solve_free(prepare(x, levels, nudge), empty_points(len(x)), numbers[rows], *part)
        values[rows], fits[rows] = part
        if not np.isnan(values).any():
            return values, fits
    raise ArithmeticError("The quantile regression did not converge.")
