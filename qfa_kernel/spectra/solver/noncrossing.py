"""Fits that may not cross: from the middle level outward, each stays on its side of the last.

The fit is first pinned to the wall that the free fit breaks most. Inside a tie, where it mostly
ends up touching the previous fit at two neighbouring walls, such a pair is tried before that. From
there a dual simplex takes in one broken wall, or one point on the wrong side, at a time. It uses
the exact values, and measures fits from the previous fit.
"""

import math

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
from qfa_kernel.spectra.solver.simplex import Vertex, descend, first_basis, record
from qfa_kernel.spectra.solver.walls import (
    Walls,
    allowance,
    broken_wall,
    next_phase,
    touching_basis,
    wall_at,
    walls_for,
)

_SMALLEST_SHARE = 1e-11
_TRIES_AT_TOUCHING = 3


@kernel
def uncross(
    problem: Problem, levels: Levels, points: Points, first: int, middle: int, out: Solutions
) -> None:
    """Replace the free fits in `out` that cross. Row 0 is for frequency number `first`."""
    last = len(levels.ranks) - 1
    for row in range(len(out.saved)):
        spacing, points_set = math.gcd(first + row, problem.n), False
        touching, touched_level = 0, -1
        for turn in range(1, last + 1):
            j = middle + turn if middle + turn <= last else last - turn
            side = ABOVE if j > middle else BELOW
            walls = walls_for(problem, levels, out, row, j, side, spacing)
            free = out.fits[row, j, 0], out.fits[row, j, 1], out.fits[row, j, 2]
            broken = broken_wall(problem, walls, _add(free, walls.previous, -1.0))
            if broken < 0 or math.isnan(out.saved[row, j]):
                continue
            if not points_set:
                set_frequency(problem, points, first + row)
                points_set = True
            level, inner, flat = level_at(problem, levels, j), j - int(side), out.saved[row, j] <= 0
            # A flat free fit says little about where the constrained one is.
            hints = out.bases[row, inner if flat else j]
            started = False
            if flat:
                guess = touching if touched_level == inner else broken
                started, touching, vertex = _touch(problem, points, level, walls, guess, hints)
                touched_level = j
            if not started:
                started, vertex = _pin(problem, points, level, walls, broken, broken, hints)
            saved, fit, basis = math.nan, walls.previous, vertex.basis
            if started:
                saved, fit, basis = _settle(problem, points, level, walls, vertex)
            record(out, row, j, saved, fit, basis)


@routine
def _pin(
    problem: Problem,
    points: Points,
    level: Level,
    walls: Walls,
    phase: int,
    other_phase: int,
    hints: NDArray[np.int32],
) -> tuple[bool, Vertex]:
    """Whether the best fit through the walls at one or two phases was found, and where it is."""
    quantile = problem.exact[level.rank]
    one = _raised(wall_at(problem, phase), walls, quantile - level.origin)
    other = _raised(wall_at(problem, other_phase), walls, quantile - level.origin)
    start = first_basis(problem, points, level, hints, one, other)
    solved, ((a, b, c), sums, window) = descend(problem, points, level, start)
    basis = (
        _from_previous(problem, walls, quantile, a),
        _from_previous(problem, walls, quantile, b),
        _from_previous(problem, walls, quantile, c),
    )
    return solved, Vertex(basis, sums, window)


@step
def _touch(
    problem: Problem,
    points: Points,
    level: Level,
    walls: Walls,
    phase: int,
    hints: NDArray[np.int32],
) -> tuple[bool, int, Vertex]:
    """Whether a start on two neighbouring walls was found near the phase, and where it is."""
    for _ in range(_TRIES_AT_TOUCHING):
        after = next_phase(problem, walls, phase)
        solved, (basis, sums, window) = _pin(problem, points, level, walls, phase, after, hints)
        bears, phase, basis = touching_basis(problem, walls, sums, _last_point(basis))
        if bears or not solved:
            break
    return bears and solved, phase, Vertex(basis, sums, window)


@routine
def _settle(
    problem: Problem, points: Points, level: Level, walls: Walls, start: Vertex
) -> tuple[float, Triple, Basis]:
    """The loss saved, which is NaN if the dual simplex did not converge, and the solution."""
    basis, sums, window = start
    quantile = problem.exact[level.rank]
    for _ in range(1000 + 4 * problem.n):
        change = fit_through(basis)
        phase = broken_wall(problem, walls, change)
        if phase >= 0:
            basis, sums = _take_in(points, walls, basis, sums, wall_at(problem, phase), -walls.side)
            basis = _close_up(problem, walls, basis, sums)
            continue
        fit = _add(change, walls.previous, 1.0)
        window = cover_fully(problem, points, level, fit, window)
        rank = _most_misplaced(problem, points, level, fit, allowance(walls, change), window)
        if rank < 0:
            saved = loss_saved(problem, points, level, fit, sums, window)
            return 0.0 if is_negligible(problem, saved, fit) else saved, fit, basis
        entering = _from_previous(
            problem, walls, quantile, corner_at(points, problem.exact, 0.0, rank)
        )
        basis, sums = _take_in(points, walls, basis, sums, entering, points.side[rank])
    return math.nan, walls.previous, basis


@step
def _close_up(problem: Problem, walls: Walls, basis: Basis, sums: Triple) -> Basis:
    """With a point clear of the previous fit, two walls would close in by halves. This leaps."""
    point = _last_point(basis)
    on_walls = (basis[0].rank < 0) + (basis[1].rank < 0) + (basis[2].rank < 0)
    if on_walls != 2 or point.value * walls.side <= walls.tolerance:
        return basis
    bears, _, touching = touching_basis(problem, walls, sums, point)
    return touching if bears else basis


@step
def _last_point(basis: Basis) -> Corner:
    return basis[2] if basis[2].rank >= 0 else basis[1] if basis[1].rank >= 0 else basis[0]


@step
def _raised(wall: Corner, walls: Walls, quantile: float) -> Corner:
    """The wall at the height of the previous fit, given that of the plain quantile."""
    height = dot(walls.previous, (1.0, wall.cos, wall.sin)) + quantile
    return Corner(wall.cos, wall.sin, height, NO_RANK)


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
