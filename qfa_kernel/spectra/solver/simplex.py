"""The sure path: one regression at a time, by a simplex whose every step lowers the loss."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qfa_kernel.spectra.solver.compiling import kernel, routine, step
from qfa_kernel.spectra.solver.geometry import (
    Basis,
    Corner,
    Level,
    Triple,
    Window,
    dot,
    fit_through,
    is_negligible,
    level_at,
    lift,
    steepness,
    width,
)
from qfa_kernel.spectra.solver.lanes import store, where
from qfa_kernel.spectra.solver.line_search import cross, line_search, rank_at
from qfa_kernel.spectra.solver.points import (
    ABOVE,
    BELOW,
    ON,
    Points,
    add_point,
    corner_at,
    cover,
    cover_fully,
    grow,
    loss_saved,
    residuals,
    rows,
    set_frequency,
    shortfall,
)
from qfa_kernel.spectra.solver.problem import BLOCK, Levels, Problem, Solutions

_MOST_PIVOTS = 2000


class Vertex(NamedTuple):
    basis: Basis
    sums: Triple
    """The shortfall, which the corners' weights must make up."""
    window: Window


@kernel
def finish(problem: Problem, levels: Levels, points: Points, first: int, out: Solutions) -> None:
    """Solve the cells that are still NaN. Row 0 of `out` is for frequency number `first`."""
    for row in range(len(out.saved)):
        points_set = False
        for j in range(len(levels.ranks)):
            if not math.isnan(out.saved[row, j]):
                continue
            if not points_set:
                set_frequency(problem, points, first + row)
                points_set = True
            level = level_at(problem, levels, j)
            hints = out.bases[row, j]
            rank = hints[0] if 0 <= hints[0] < problem.n else level.rank
            given = corner_at(points, problem.nudged, level.origin, rank)
            start = first_basis(problem, points, level, hints, given, given)
            solved, vertex = descend(problem, points, level, start)
            fit = fit_through(_without_nudges(problem, points, level, vertex.basis))
            saved = loss_saved(problem, points, level, fit, vertex.sums, vertex.window)
            if is_negligible(problem, saved, fit):
                saved, fit = 0.0, (0.0, 0.0, 0.0)
            record(out, row, j, saved if solved else math.nan, fit, vertex.basis)


@step
def record(out: Solutions, row: int, j: int, saved: float, fit: Triple, basis: Basis) -> None:
    out.saved[row, j] = saved
    for part in range(3):
        out.fits[row, j, part], out.bases[row, j, part] = fit[part], basis[part].rank


@step
def _without_nudges(problem: Problem, points: Points, level: Level, basis: Basis) -> Basis:
    x, quantile = problem.exact, problem.exact[level.rank]
    a, b = (
        corner_at(points, x, quantile, basis[0].rank),
        corner_at(points, x, quantile, basis[1].rank),
    )
    return a, b, corner_at(points, x, quantile, basis[2].rank)


@routine
def first_basis(
    problem: Problem,
    points: Points,
    level: Level,
    hints: NDArray[np.int32],
    first: Corner,
    second: Corner,
) -> Basis:
    """Three different phases: the given corners', then the hinted points', then nearby points'."""
    third = first
    for turn in range(3 + 2 * problem.n):
        offset = (turn - 2) // 2
        rank = hints[turn] if turn < 3 else level.rank + (offset if turn % 2 else -offset)
        if not 0 <= rank < problem.n:
            continue
        third = corner_at(points, problem.nudged, level.origin, rank)
        if _same_phase(second, first):
            second = third
        elif not _same_phase(third, first) and not _same_phase(third, second):
            break
    return first, second, third


@step
def _same_phase(a: Corner, b: Corner) -> bool:
    return a.cos == b.cos and a.sin == b.sin


@routine
def descend(problem: Problem, points: Points, level: Level, start: Basis) -> tuple[bool, Vertex]:
    """Whether the optimum was reached, and where it is. Sets `points.side` to match.

    A corner that is not a data point is never released.
    """
    basis, sums, window = _first_vertex(problem, points, level, start)
    for _ in range(_MOST_PIVOTS):
        basis, weight, steepest = _steepest_first(basis, sums)
        if steepest <= problem.slope_tolerance**2:
            return True, Vertex(basis, sums, window)
        rising = weight > 1
        stop = line_search(problem, points, level, basis, weight, window)
        if stop.soonness == 0:
            window = _doubled(problem, points, window)
            continue
        entering = corner_at(points, problem.nudged, level.origin, rank_at(points, stop))
        moved = entering, basis[1], basis[2]
        wider = cover(problem, points, level, fit_through(moved), window)
        if width(wider) > width(window):
            # The step may pass points that the search did not see: redo it.
            window = wider
            continue
        sums = cross(points, stop, sums)
        sums = add_point(sums, entering, points.side[entering.rank] == BELOW)
        sums = add_point(sums, basis[0], -1.0 * rising)
        points.side[entering.rank], points.side[basis[0].rank] = ON, BELOW if rising else ABOVE
        basis = moved
    return False, Vertex(basis, sums, window)


@step
def _first_vertex(problem: Problem, points: Points, level: Level, basis: Basis) -> Vertex:
    fit, low, high = fit_through(basis), level.rank, level.rank
    for corner in basis:
        if corner.rank >= 0:
            low, high = min(low, corner.rank), max(high, corner.rank)
    window = Window(low // BLOCK * BLOCK, high // BLOCK * BLOCK + BLOCK)
    window = cover_fully(problem, points, level, fit, window)
    for row in rows(window):
        below = residuals(points, problem.nudged, level.origin, fit, row) < 0.0
        store(points.side, row, where(below, BELOW, ABOVE))
    for corner in basis:
        if corner.rank >= 0:
            points.side[corner.rank] = ON
    return Vertex(basis, shortfall(points, level, window), window)


@step
def _steepest_first(basis: Basis, sums: Triple) -> tuple[Basis, float, float]:
    """The basis led by the corner best released, with that corner's weight and steepness."""
    turned, its_weight, steepest = basis, 0.0, -math.inf
    for _ in range(3):
        turned = turned[1], turned[2], turned[0]
        direction = lift(*turned)
        weight = dot(sums, direction)
        steep = steepness(max(-weight, weight - 1), direction)
        if steep > steepest and turned[0].rank >= 0:
            basis, its_weight, steepest = turned, weight, steep
    return basis, its_weight, steepest


@step
def _doubled(problem: Problem, points: Points, window: Window) -> Window:
    low, high = window
    wider = Window(max(2 * low - high, 0), min(2 * high - low, len(problem.nudged)))
    return grow(points, window, wider)
