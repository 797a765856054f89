"""A batch of neighbouring frequencies, one per lane, and passes over a window of its points."""

from typing import NamedTuple

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.spectra.solver.compiling import routine, step
from qfa_kernel.spectra.solver.geometry import REACH, Level, Triple, Window
from qfa_kernel.spectra.solver.lanes import (
    LANES,
    Lanes,
    Mask,
    aligned_zeros,
    highest,
    load,
    load_shared,
    lowest,
    multiply_add,
    root,
    spread,
    store,
    where,
)
from qfa_kernel.spectra.solver.problem import BLOCK, Problem


class Batch(NamedTuple):
    """Tables with one column per lane and, unless stated, one row per point."""

    cos: FloatArray
    sin: FloatArray
    offset_cos: FloatArray
    """The regressors at k = 0, 1, 2.., which turn a batch's first frequency into the others."""
    offset_sin: FloatArray
    cos_before: FloatArray
    """For each block, the sum over all earlier blocks."""
    sin_before: FloatArray
    closeness: FloatArray
    """Roughly 1 / (fit - value); 0 for a corner."""
    heights: FloatArray
    """Within the window, the nudged values less the level's origin; shared by all lanes."""
    candidates: FloatArray
    """Room for the line search."""


def empty_batch(problem: Problem) -> Batch:
    points = len(problem.exact)
    batch = Batch(
        cos=aligned_zeros(points, LANES),
        sin=aligned_zeros(points, LANES),
        offset_cos=aligned_zeros(points, LANES),
        offset_sin=aligned_zeros(points, LANES),
        cos_before=aligned_zeros(points // BLOCK, LANES),
        sin_before=aligned_zeros(points // BLOCK, LANES),
        closeness=aligned_zeros(points, LANES),
        heights=aligned_zeros(points),
        candidates=aligned_zeros(3 * BLOCK, LANES),
    )
    phases = np.outer(problem.times, np.arange(LANES)) % problem.n
    batch.offset_cos[: problem.n] = problem.cosines[phases]
    batch.offset_sin[: problem.n] = problem.sines[phases]
    return batch


@routine
def set_frequencies(problem: Problem, batch: Batch, first: int) -> None:
    cos_sum = sin_sum = spread(0.0)
    for i in range(problem.n):
        if i % BLOCK == 0:
            store(batch.cos_before, i // BLOCK, cos_sum)
            store(batch.sin_before, i // BLOCK, sin_sum)
        phase = np.int64(np.uint64(first * problem.times[i]) % np.uint64(problem.n))
        c, s = load_shared(problem.cosines, phase), load_shared(problem.sines, phase)
        offset_c, offset_s = load(batch.offset_cos, i), load(batch.offset_sin, i)
        cos, sin = c * offset_c - s * offset_s, s * offset_c + c * offset_s
        store(batch.cos, i, cos)
        store(batch.sin, i, sin)
        cos_sum, sin_sum = cos_sum + cos, sin_sum + sin


@step
def evaluate(fit: Triple, cos: Lanes, sin: Lanes, value: Lanes) -> Lanes:
    """How far the fit lies above the value."""
    return multiply_add(fit[1], cos, multiply_add(fit[2], sin, fit[0] - value))


@step
def shortfall_at(batch: Batch, level: Level, rank: int) -> Triple:
    """(n·level, 0, 0) minus the regressors of the first `rank` points."""
    block = rank // BLOCK
    cos, sin = -load(batch.cos_before, block), -load(batch.sin_before, block)
    for i in range(block * BLOCK, rank):
        cos, sin = cos - load(batch.cos, i), sin - load(batch.sin, i)
    return spread(level.below - rank), cos, sin


@step
def open_window(values: FloatArray, batch: Batch, level: Level) -> Window:
    low = level.rank // BLOCK * BLOCK
    _admit(values, batch, level, low)
    return Window(low, low + BLOCK)


@step
def _admit(values: FloatArray, batch: Batch, level: Level, start: int) -> None:
    for row in range(BLOCK // LANES):
        store(
            batch.heights, start // LANES + row, load(values, start // LANES + row) - level.origin
        )


@step
def widen(values: FloatArray, batch: Batch, level: Level, window: Window) -> Window:
    low, high = max(window.low - BLOCK, 0), min(window.high + BLOCK, len(values))
    _admit(values, batch, level, low)
    _admit(values, batch, level, high - BLOCK)
    return Window(low, high)


@step
def cover(
    values: FloatArray, batch: Batch, level: Level, fit: Triple, used: Mask, window: Window
) -> Window:
    """Adjust the window to hold the quantile and all values that the used fits could reach."""
    reach = REACH * root(fit[1] * fit[1] + fit[2] * fit[2])
    bottom = level.origin + min(lowest(where(used, fit[0] - reach, 0.0)), 0.0)
    top = level.origin + max(highest(where(used, fit[0] + reach, 0.0)), 0.0)
    low, high = window
    while low > 0 and values[low - 1] >= bottom:
        low -= BLOCK
        _admit(values, batch, level, low)
    while values[low + BLOCK - 1] < bottom:
        low += BLOCK
    while high < len(values) and values[high] <= top:
        _admit(values, batch, level, high)
        high += BLOCK
    while values[high - BLOCK] > top:
        high -= BLOCK
    return Window(low, high)


@step
def take_if(below: Mask, sums: Triple, cos: Lanes, sin: Lanes) -> Triple:
    return (
        sums[0] - where(below, 1.0, 0.0),
        sums[1] - where(below, cos, 0.0),
        sums[2] - where(below, sin, 0.0),
    )


@step
def shortfall(batch: Batch, level: Level, fit: Triple, window: Window) -> Triple:
    """(n·level, 0, 0) minus the regressors of the points below the fit: the downhill gradient."""
    sums = shortfall_at(batch, level, window.low)
    for i in range(window.low, window.high):
        cos, sin = load(batch.cos, i), load(batch.sin, i)
        fitted = multiply_add(fit[1], cos, multiply_add(fit[2], sin, fit[0]))
        sums = take_if(fitted > load_shared(batch.heights, i), sums, cos, sin)
    return sums


@step
def choose(mask: Mask, yes: Triple, no: Triple) -> Triple:
    return where(mask, yes[0], no[0]), where(mask, yes[1], no[1]), where(mask, yes[2], no[2])
