"""The fast path: a simplex that pivots in all lanes at once.

It takes short cuts in choosing pivots, but none in testing for the optimum. A lane that does not
pass that test soon is left unsolved, for the simplex that takes one regression at a time.
"""

from typing import NamedTuple

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.spectra.solver.batch import (
    Batch,
    choose,
    cover,
    evaluate,
    open_window,
    set_frequencies,
    shortfall_at,
    take_if,
    widen,
)
from qfa_kernel.spectra.solver.compiling import kernel, step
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
    steepness,
    width,
)
from qfa_kernel.spectra.solver.guess import first_fit
from qfa_kernel.spectra.solver.lanes import (
    LANES,
    Lanes,
    Mask,
    clear,
    count,
    gather,
    lane_numbers,
    lane_of,
    larger,
    load,
    load_shared,
    multiply_add,
    rough_inverse,
    spread,
    store,
    where,
)
from qfa_kernel.spectra.solver.problem import BLOCK, Levels, Problem, Solutions

_MOST_PIVOTS = 24
_GIVE_UP_AFTER_PIVOTS = 7
_WIDEN_AFTER_PIVOTS = 6
_PROP_PRIORITY = 1e6
"""Props go first, and a fit that rests on one never passes for the optimum."""
_SMALLEST_AREA = 1e-12
_LEAST_SPEED = 1e-9
"""Anything slower is a point at the phase of a corner that stays."""
_WILDEST_FIT = 1e50
"""Anything larger passes through the padding."""


class Edge(NamedTuple):
    """Releasing one corner, so that the fit turns about the other two."""

    steepness: Lanes
    slope: Lanes
    """How fast the loss falls at first, if the fit moves by 1 at the corner."""
    sinking: Triple
    """Minus the change in the fit."""


@kernel
def solve_batches(
    problem: Problem, levels: Levels, batch: Batch, first: int, out: Solutions
) -> None:
    """Row 0 of `out`, which starts as flat fits, is for frequency number `first`."""
    for row in range(0, len(out.saved), LANES):
        set_frequencies(problem, batch, first + row)
        # Between two flat levels in one tie all are flat, since the loss saved is convex in the
        # level. So the levels of a tie are solved upward to a flat one, then downward to another.
        low = 0
        while low < len(levels.ranks):
            high = last = levels.last_in_tie[low]
            flat_ends = 0
            while low <= high and flat_ends < 2:
                if flat_ends:
                    j, high = high, high - 1
                else:
                    j, low = low, low + 1
                flat_ends += _solve_level(problem, levels, batch, first, row, j, out)
            low = last + 1


@step
def _solve_level(
    problem: Problem, levels: Levels, batch: Batch, first: int, row: int, j: int, out: Solutions
) -> bool:
    """Whether the plain quantile proved to be the best fit in every lane."""
    level = level_at(problem, levels, j)
    used = 2.0 * (lane_numbers() + (first + row)) < problem.n
    fit, window = first_fit(
        problem, batch, levels, j, level, used, open_window(problem.nudged, batch, level)
    )
    solved, basis, sums, window = _descend(problem, batch, level, _props(fit), used, window)
    saved, fit = _exact_result(problem, batch, level, basis, sums, solved, window)
    flat = solved & is_negligible(problem, saved, fit)
    saved = where(flat, 0.0, where(solved, saved, np.nan))
    fit = choose(flat, (0.0, 0.0, 0.0), fit)
    for lane in range(LANES):
        out.saved[row + lane, j] = lane_of(saved, lane)
        for part in range(3):
            out.fits[row + lane, j, part] = lane_of(fit[part], lane)
            out.bases[row + lane, j, part] = lane_of(basis[part].rank, lane)
    return count(used & ~flat) == 0


@step
def _descend(
    problem: Problem, batch: Batch, level: Level, basis: Basis, moving: Mask, window: Window
) -> tuple[Mask, Basis, Triple, Window]:
    """Which lanes reached the optimum, and the basis and shortfall there."""
    solved = moving & ~moving
    final = spread(0.0), spread(0.0), spread(0.0)
    for pivots in range(_MOST_PIVOTS):
        fit = fit_through(basis)
        moving = moving & (abs(area(*basis)) > _SMALLEST_AREA) & (abs(fit[0]) < _WILDEST_FIT)
        window = cover(problem.nudged, batch, level, fit, moving, window)
        if pivots >= _WIDEN_AFTER_PIVOTS:
            window = widen(problem.nudged, batch, level, window)
        sums = _measure(batch, level, basis, fit, window)
        edge, second, third = _steepest_edge(basis, sums)
        arrived = moving & (edge.steepness <= problem.slope_tolerance**2)
        solved, moving, final = solved | arrived, moving & ~arrived, choose(arrived, sums, final)
        if count(moving) <= _lanes_to_give_up(pivots, window):
            break
        _find_candidates(batch, edge.sinking, window)
        rank = _stopping_point(batch.candidates, edge.slope, pivots)
        entering, found = _corner(problem.nudged, batch, level.origin, rank), moving & (rank >= 0.0)
        basis = (
            _either(found & ~second & ~third, entering, basis[0]),
            _either(found & second & ~third, entering, basis[1]),
            _either(found & third, entering, basis[2]),
        )
    return solved, basis, final, window


@step
def _lanes_to_give_up(pivots: int, window: Window) -> int:
    """So few stragglers are quicker to finish one at a time, the more so in a wide window."""
    return (200 + width(window)) * LANES // 1600 if pivots >= _GIVE_UP_AFTER_PIVOTS else 0


@step
def _props(fit: Triple) -> Basis:
    """Three made-up corners on the fit, evenly spread, so that their edges hardly interact."""
    return _prop(fit, 1.0, 0.0), _prop(fit, -0.47, 0.88), _prop(fit, -0.53, -0.85)


@step
def _prop(fit: Triple, cos: float, sin: float) -> Corner:
    return Corner(spread(cos), spread(sin), evaluate(fit, cos, sin, 0.0), spread(NO_RANK))


@step
def _corner(values: FloatArray, batch: Batch, origin: float, rank: Lanes) -> Corner:
    row = larger(rank, 0.0)
    return Corner(
        gather(batch.cos, row), gather(batch.sin, row), gather(values, row) - origin, rank
    )


@step
def _either(mask: Mask, yes: Corner, no: Corner) -> Corner:
    cos, sin, value = choose(mask, yes[:3], no[:3])
    return Corner(cos, sin, value, where(mask, yes.rank, no.rank))


@step
def _rounding(fit: Triple, basis: Basis) -> Lanes:
    """How far the corners seem to be off the fit. Points no further off count as on it."""
    a, b, c = basis
    worst = abs(evaluate(fit, a.cos, a.sin, a.value))
    worst = larger(abs(evaluate(fit, b.cos, b.sin, b.value)), worst)
    return larger(abs(evaluate(fit, c.cos, c.sin, c.value)), worst)


@step
def _measure(batch: Batch, level: Level, basis: Basis, fit: Triple, window: Window) -> Triple:
    """The shortfall without the points on the fit. Also fills in `batch.closeness`."""
    sums, rounding = shortfall_at(batch, level, window.low), _rounding(fit, basis)
    for i in range(window.low, window.high):
        cos, sin = load(batch.cos, i), load(batch.sin, i)
        excess = evaluate(fit, cos, sin, load_shared(batch.heights, i))
        sums = take_if(excess > rounding, sums, cos, sin)
        store(batch.closeness, i, rough_inverse(excess))
    for part in range(3):
        clear(batch.closeness, larger(basis[part].rank, 0.0))
    return sums


@step
def _steepest_edge(basis: Basis, sums: Triple) -> tuple[Edge, Mask, Mask]:
    """Also where the second corner's edge beats the first's, and where the third's beats both."""
    a, b, c = basis
    best, second = _steeper(_edge(a, b, c, sums), _edge(b, c, a, sums))
    best, third = _steeper(best, _edge(c, a, b, sums))
    return best, second, third


@step
def _steeper(old: Edge, new: Edge) -> tuple[Edge, Mask]:
    wins = new.steepness > old.steepness
    steepness, slope = where(wins, new.steepness, old.steepness), where(wins, new.slope, old.slope)
    return Edge(steepness, slope, choose(wins, new.sinking, old.sinking)), wins


@step
def _edge(released: Corner, a: Corner, b: Corner, sums: Triple) -> Edge:
    up = lift(released, a, b)
    weight, is_data = dot(sums, up), released.rank >= 0.0
    slope = larger(-weight, where(is_data, weight - 1.0, weight))
    props_first = steepness(slope, up) + where(is_data, 0.0, _PROP_PRIORITY)
    return Edge(props_first, slope, choose(weight > 0.0, (-up[0], -up[1], -up[2]), up))


@step
def _find_candidates(batch: Batch, sinking: Triple, window: Window) -> None:
    """Among the points at each place in a block, the one that the moving fit reaches first."""
    for place in range(BLOCK):
        soonest = speed_there = closeness_there = spread(0.0)
        rank, rank_there = spread(window.low + place), spread(NO_RANK)
        for i in range(window.low + place, window.high, BLOCK):
            speed = multiply_add(
                sinking[1],
                load(batch.cos, i),
                multiply_add(sinking[2], load(batch.sin, i), sinking[0]),
            )
            closeness = load(batch.closeness, i)
            soon = speed * closeness
            speed_there, closeness_there, rank_there = choose(
                soon > soonest, (speed, closeness, rank), (speed_there, closeness_there, rank_there)
            )
            soonest, rank = larger(soon, soonest), rank + BLOCK
        store(batch.candidates, place, speed_there / rough_inverse(closeness_there))
        store(batch.candidates, BLOCK + place, abs(speed_there))
        store(batch.candidates, 2 * BLOCK + place, rank_there)


@step
def _stopping_point(candidates: FloatArray, slope: Lanes, pivots: int) -> Lanes:
    """The rank of the candidate at which the loss stops falling, or else of the last one.

    Each candidate passed takes its speed off the slope. It may hide other points behind it, so
    speeds are overstated, the more so as pivots go on: too long a step could be undone for ever.
    """
    passed_factor, own_factor = 1.4 + 0.1 * pivots, 1.0 + 0.1 * max(pivots - 4, 0)
    best, rank = spread(-np.inf), spread(NO_RANK)
    for place in range(BLOCK):
        soon, speed = load(candidates, place), load(candidates, BLOCK + place)
        passed = spread(0.0)
        for other in range(BLOCK):
            passed = where(
                load(candidates, other) > soon, passed + load(candidates, BLOCK + other), passed
            )
        merit = where(passed * passed_factor + speed * own_factor >= slope, soon, -soon)
        better = (merit > best) & (speed > _LEAST_SPEED)
        best = where(better, merit, best)
        rank = where(better, load(candidates, 2 * BLOCK + place), rank)
    return rank


@step
def _exact_result(
    problem: Problem,
    batch: Batch,
    level: Level,
    basis: Basis,
    sums: Triple,
    solved: Mask,
    window: Window,
) -> tuple[Lanes, Triple]:
    """The loss saved and the fit, from the values without their nudges."""
    x, quantile = problem.exact, problem.exact[level.rank]
    nudged_fit = fit_through(basis)
    rounding = _rounding(nudged_fit, basis)
    window = cover(problem.nudged, batch, level, nudged_fit, solved, window)
    a, b, c = basis
    fit = fit_through(
        (_revalued(a, x, quantile), _revalued(b, x, quantile), _revalued(c, x, quantile))
    )
    saved = dot(sums, fit)
    # Only points on different sides of the fit and of the quantile add to that.
    for i in range(window.low, window.high):
        value = load_shared(batch.heights, i)
        below = evaluate(nudged_fit, load(batch.cos, i), load(batch.sin, i), value) > rounding
        rise = load_shared(x, i) - quantile
        saved = saved + (where(below, 0.0, -rise) if i < level.rank else where(below, rise, 0.0))
    return saved, fit


@step
def _revalued(corner: Corner, values: FloatArray, origin: float) -> Corner:
    value = gather(values, larger(corner.rank, 0.0)) - origin
    return Corner(corner.cos, corner.sin, value, corner.rank)
