"""How far the sure path turns a fit about two corners: to the point where the loss stops falling.

Each point passed takes its speed off the slope, so that point is a weighted quantile.
"""

import math
from typing import NamedTuple

from qfa_kernel.spectra.solver.compiling import step
from qfa_kernel.spectra.solver.geometry import (
    Basis,
    Corner,
    Level,
    Triple,
    Window,
    area,
    fit_through,
    width,
)
from qfa_kernel.spectra.solver.lanes import (
    count,
    highest,
    larger,
    load,
    lowest,
    smaller,
    spread,
    store,
    total,
    where,
)
from qfa_kernel.spectra.solver.points import Points, add_row, ranks_in, residuals, rows
from qfa_kernel.spectra.solver.problem import Problem

_TINY = 1e-150


class Stop(NamedTuple):
    soonness: float
    """That of the point at which to stop; 0 if it is not in the window."""
    listed: int
    """This many of `points.shortlist` hold every point that is reached."""


@step
def line_search(
    problem: Problem, points: Points, level: Level, basis: Basis, weight: float, window: Window
) -> Stop:
    """For releasing the first corner, which has this weight."""
    fit, (released, a, b) = fit_through(basis), basis
    scale = (1.0 if weight > 1 else -1.0) / area(released, a, b)
    soonest = all_speeds = spread(0.0)
    for row in rows(window):
        side = load(points.side, row)
        here = Corner(load(points.cos, row), load(points.sin, row), 0.0, 0)
        speed = larger(area(here, a, b) * scale * side, 0.0)
        speed = where(ranks_in(row) < problem.n, speed, 0.0)
        gap = residuals(points, problem.nudged, level.origin, fit, row) * side
        soonness = speed / larger(gap, _TINY)
        store(points.speed, row, speed)
        store(points.soonness, row, soonness)
        soonest, all_speeds = larger(soonness, soonest), all_speeds + speed
    slope, available = max(-weight, weight - 1), total(all_speeds)
    if available < slope and width(window) < len(problem.nudged):
        return Stop(0.0, 0)
    slope, high = min(slope, available), highest(soonest)
    # Going as far as the first point of every lane passes a dozen or two, which is often enough.
    trial = lowest(where(soonest > 0.0, soonest, high))
    low, high, listed = _bracket(points, slope, trial, high, window)
    return Stop(_bisect(points, slope, low, high, listed), listed)


@step
def _bracket(
    points: Points, slope: float, trial: float, high: float, window: Window
) -> tuple[float, float, int]:
    """Lengthen the step until the points reached make up the slope, and list their rows."""
    stride = 3.0
    while True:
        passed, next_up, listed = spread(0.0), spread(0.0), 0
        for row in rows(window):
            soonness = load(points.soonness, row)
            reached = soonness >= trial
            passed = passed + where(reached, load(points.speed, row), 0.0)
            next_up = larger(where(reached, 0.0, soonness), next_up)
            points.shortlist[listed] = row
            listed += count(reached) > 0
        if total(passed) >= slope or highest(next_up) == 0:
            return trial, high, listed
        high = highest(next_up)
        trial, stride = max(high / stride, min(high, _TINY)), stride * stride


@step
def _bisect(points: Points, slope: float, low: float, high: float, listed: int) -> float:
    """The greatest soonness such that the speeds of the points at least as soon reach `slope`."""
    while low < high:
        trial = math.sqrt(low) * math.sqrt(high)
        trial = trial if low < trial < high else high
        passed, last_passed, next_up = spread(0.0), spread(high), spread(0.0)
        for place in range(listed):
            row = points.shortlist[place]
            soonness = load(points.soonness, row)
            reached = soonness >= trial
            passed = passed + where(reached, load(points.speed, row), 0.0)
            last_passed = smaller(where(reached, soonness, high), last_passed)
            next_up = larger(where(reached, 0.0, soonness), next_up)
        if total(passed) >= slope:
            low = lowest(last_passed)
        else:
            high = highest(next_up)
    return high


@step
def rank_at(points: Points, stop: Stop) -> int:
    rank = spread(0.0)
    for place in range(stop.listed):
        row = points.shortlist[place]
        rank = where(load(points.soonness, row) == stop.soonness, ranks_in(row), rank)
    return int(highest(rank))


@step
def cross(points: Points, stop: Stop, sums: Triple) -> Triple:
    """Move the points that are reached sooner to the other side."""
    change = spread(0.0), spread(0.0), spread(0.0)
    for place in range(stop.listed):
        row = points.shortlist[place]
        side, crossed = load(points.side, row), load(points.soonness, row) > stop.soonness
        change = add_row(change, points, row, where(crossed, side, 0.0))
        store(points.side, row, where(crossed, -side, side))
    return sums[0] - total(change[0]), sums[1] - total(change[1]), sums[2] - total(change[2])
