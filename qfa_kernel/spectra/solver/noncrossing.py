"""Fits that may not cross: from the middle level outward, each stays on its side of the last.

The previous fit sets a wall at every phase. The fit is first pinned to the wall that the free fit
breaks most. From there a dual simplex takes in one broken wall, or one point on the wrong side,
at a time. It uses the exact values, and measures fits from the previous fit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qfa_kernel.spectra.solver.compiling import kernel, routine, step
from qfa_kernel.spectra.solver.geometry import (
    NO_RANK,
    Basis,
    Corner,
    Level,
    Triple,
    Window,
    area,
    dot,
    fit_through,
    is_negligible,
    level_at,
    lift,
    size,
)
from qfa_kernel.spectra.solver.lanes import highest, load, lowest, smaller, spread, where
from qfa_kernel.spectra.solver.points import (
    ABOVE,
    BELOW,
    ON,
    Points,
    add_point,
    corner_at,
    cover_fully,
    loss_saved,
    ranks_in,
    residuals,
    rows,
    set_frequency,
)
from qfa_kernel.spectra.solver.problem import Levels, Problem, Solutions
from qfa_kernel.spectra.solver.simplex import (
    descend,
    first_basis,
    record,
)

_ROUNDING = 1e-14
_SMALLEST_SHARE = 1e-11


class Walls(NamedTuple):
    previous: Triple
    """The previous level's fit, measured from this level's plain quantile."""
    side: float
    """ABOVE if this level's fit must stay above it, else BELOW."""
    spacing: int
    """The phases that occur are the multiples of this."""
    tolerance: float


@kernel
def uncross(
    problem: Problem, levels: Levels, points: Points, first: int, middle: int, out: Solutions
) -> None:
    """Replace the free fits in `out` that cross. Row 0 is for frequency number `first`."""
    last = len(levels.ranks) - 1
    for row in range(len(out.saved)):
        spacing, points_set = math.gcd(first + row, problem.n), False
        for turn in range(1, last + 1):
            j = middle + turn if middle + turn <= last else last - turn
            walls = _walls(problem, levels, out, row, j, ABOVE if j > middle else BELOW, spacing)
            free = out.fits[row, j, 0], out.fits[row, j, 1], out.fits[row, j, 2]
            phase = _broken_wall(problem, walls, _add(free, walls.previous, -1.0))
            if phase < 0 or math.isnan(out.saved[row, j]):
                continue
            if not points_set:
                set_frequency(problem, points, first + row)
                points_set = True
            # A flat free fit says little about where the constrained one is.
            hints = out.bases[row, j if out.saved[row, j] > 0 else j - int(walls.side)]
            saved, fit, basis = _constrain(
                problem, points, level_at(problem, levels, j), walls, phase, hints
            )
            record(out, row, j, saved, fit, basis)


@step
def _walls(
    problem: Problem, levels: Levels, out: Solutions, row: int, j: int, side: float, spacing: int
) -> Walls:
    inner = j - int(side)
    quantile = problem.exact[levels.ranks[j]]
    intercept = problem.exact[levels.ranks[inner]] - quantile + out.fits[row, inner, 0]
    previous = intercept, out.fits[row, inner, 1], out.fits[row, inner, 2]
    tolerance = 2 * problem.nudge * (problem.spread + abs(quantile)) + _ROUNDING * size(previous)
    return Walls(previous, side, spacing, tolerance)


@step
def _broken_wall(problem: Problem, walls: Walls, change: Triple) -> int:
    """The phase at which the fit crosses the previous one furthest; negative if it does not."""
    room, cosine, sine = walls.side * change[0], walls.side * change[1], walls.side * change[2]
    room += walls.tolerance + _ROUNDING * size(change)
    if room >= 0 and room * room >= cosine * cosine + sine * sine:
        return -1
    turns = 1 + math.atan2(-sine, -cosine) / math.tau
    phase = int(turns * (problem.n // walls.spacing) + 0.5) * walls.spacing % problem.n
    broken = room + cosine * problem.cosines[phase] + sine * problem.sines[phase] < 0
    return phase if broken else -1


@routine
def _constrain(
    problem: Problem,
    points: Points,
    level: Level,
    walls: Walls,
    phase: int,
    hints: NDArray[np.int32],
) -> tuple[float, Triple, Basis]:
    """The loss saved, which is NaN if the method did not converge, and the solution."""
    cos, sin = problem.cosines[phase], problem.sines[phase]
    height = dot(walls.previous, (1.0, cos, sin)) + (problem.exact[level.rank] - level.origin)
    start = first_basis(problem, points, level, hints, Corner(cos, sin, height, NO_RANK))
    solved, ((a, b, c), sums, window) = descend(problem, points, level, start)
    quantile = problem.exact[level.rank]
    basis = (
        _from_previous(problem, walls, quantile, a),
        _from_previous(problem, walls, quantile, b),
        _from_previous(problem, walls, quantile, c),
    )
    for _ in range(1000 + 4 * problem.n if solved else 0):
        change = fit_through(basis)
        fit = _add(change, walls.previous, 1.0)
        phase = _broken_wall(problem, walls, change)
        if phase >= 0:
            entering = Corner(problem.cosines[phase], problem.sines[phase], 0.0, NO_RANK)
            basis, sums = _take_in(points, walls, basis, sums, entering, -walls.side)
            continue
        window = cover_fully(problem, points, level, fit, window)
        tolerance = walls.tolerance + _ROUNDING * size(change)
        rank = _most_misplaced(problem, points, level, fit, tolerance, window)
        if rank < 0:
            saved = loss_saved(problem, points, level, fit, sums, window)
            return 0.0 if is_negligible(problem, saved, fit) else saved, fit, basis
        entering = _from_previous(
            problem, walls, quantile, corner_at(points, problem.exact, 0.0, rank)
        )
        basis, sums = _take_in(points, walls, basis, sums, entering, points.side[rank])
    return math.nan, walls.previous, basis


@step
def _from_previous(problem: Problem, walls: Walls, quantile: float, corner: Corner) -> Corner:
    """The corner with its exact height above the previous fit."""
    cos, sin, _, rank = corner
    if rank < 0:
        return Corner(cos, sin, 0.0, rank)
    return Corner(
        cos, sin, problem.exact[rank] - quantile - dot(walls.previous, (1.0, cos, sin)), rank
    )


@step
def _most_misplaced(
    problem: Problem, points: Points, level: Level, fit: Triple, tolerance: float, window: Window
) -> int:
    """The point that is furthest on the wrong side of the fit; negative if there is none."""
    worst, rank = spread(-tolerance), spread(NO_RANK)
    for row in rows(window):
        residual = residuals(points, problem.exact, problem.exact[level.rank], fit, row)
        gap = residual * load(points.side, row)
        worst, rank = smaller(gap, worst), where(gap < worst, ranks_in(row), rank)
    return int(highest(where(worst <= lowest(worst), rank, NO_RANK)))


@step
def _take_in(
    points: Points, walls: Walls, basis: Basis, sums: Triple, entering: Corner, direction: float
) -> tuple[Basis, Triple]:
    """Shift weight to a newcomer until it has changed sides or a corner's weight is used up."""
    is_data = entering.rank >= 0
    least_room, leaves_below, swapped = 1.0 if is_data else math.inf, False, False
    turned = basis
    for _ in range(3):
        turned = turned[1], turned[2], turned[0]
        share = direction * area(entering, turned[1], turned[2]) / area(*turned)
        room = _room(walls, turned[0], dot(sums, lift(*turned)), share)
        if room < least_room:
            basis, least_room, leaves_below, swapped = turned, room, share < 0, True
    if not swapped:
        if is_data:
            points.side[entering.rank] = -direction
        return basis, add_point(sums, entering, -direction)
    leaving = basis[0]
    if leaving.rank >= 0:
        points.side[leaving.rank] = BELOW if leaves_below else ABOVE
        sums = add_point(sums, leaving, -1.0 * leaves_below)
    if is_data:
        points.side[entering.rank] = ON
        sums = add_point(sums, entering, direction == BELOW)
    return (entering, basis[1], basis[2]), sums


@step
def _room(walls: Walls, corner: Corner, weight: float, share: float) -> float:
    """For how long the weight can fall at the rate `share`.

    A point's weight lies in [0, 1]. A wall only pushes, but with any force.
    """
    if abs(share) < _SMALLEST_SHARE or (corner.rank < 0 and share * walls.side > 0):
        return math.inf
    bound = 1.0 if corner.rank >= 0 and share < 0 else 0.0
    return max((weight - bound) / share, 0.0)


@step
def _add(fit: Triple, other: Triple, sign: float) -> Triple:
    return fit[0] + sign * other[0], fit[1] + sign * other[1], fit[2] + sign * other[2]
