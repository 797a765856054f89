"""One regression at a time: a long-step simplex on a window of the sorted values."""

import math
from typing import NamedTuple

import numpy as np

from qfa_kernel.arrays import FloatArray
from qfa_kernel.spectra.solver.compiling import kernel, routine, step
from qfa_kernel.spectra.solver.problem import IntArray, Problem

Triple = tuple[float, float, float]
Basis = tuple[int, int, int]
ABOVE, ON, BELOW = 1.0, 0.0, -1.0
MOST_PIVOTS = 1000


class Points(NamedTuple):
    cos: FloatArray
    sin: FloatArray
    cos_before: FloatArray
    sin_before: FloatArray
    side: FloatArray
    distance: FloatArray
    weight: FloatArray
    index: IntArray


def empty_points(n: int) -> Points:
    return Points(*np.empty((7, n + 1)), np.empty(n + 1, dtype=np.int64))  # type: ignore[call-arg]


@routine
def set_frequency(problem: Problem, points: Points, k: int) -> None:
    n = len(problem.times)
    cos_sum = sin_sum = 0.0
    for i in range(n):
        phase = k * problem.times[i] % n
        points.cos[i], points.sin[i] = problem.cosines[phase], problem.sines[phase]
        points.cos_before[i], points.sin_before[i] = cos_sum, sin_sum
        cos_sum += points.cos[i]
        sin_sum += points.sin[i]


@step
def first_basis(points: Points, n: int, rank: int) -> Basis:
    second = third = -1
    for offset in range(2, 2 * n):
        i = rank + (offset // 2 if offset % 2 else -(offset // 2))
        if i < 0 or i >= n or _same_phase(points, i, rank):
            continue
        if second < 0:
            second = i
        elif not _same_phase(points, i, second):
            third = i
            break
    return rank, second, third


@step
def _same_phase(points: Points, i: int, j: int) -> bool:
    return points.cos[i] == points.cos[j] and points.sin[i] == points.sin[j]


@step
def fit_through(points: Points, values: FloatArray, origin: float, basis: Basis) -> Triple:
    a, b, c = basis
    cb, sb = points.cos[b] - points.cos[a], points.sin[b] - points.sin[a]
    cc, sc = points.cos[c] - points.cos[a], points.sin[c] - points.sin[a]
    yb, yc = values[b] - values[a], values[c] - values[a]
    area = cb * sc - cc * sb
    cosine, sine = (yb * sc - yc * sb) / area, (yc * cb - yb * cc) / area
    return values[a] - origin - cosine * points.cos[a] - sine * points.sin[a], cosine, sine


@step
def _edge(points: Points, j: int, a: int, b: int) -> Triple:
    dc, ds = points.cos[b] - points.cos[a], points.sin[b] - points.sin[a]
    height = (points.cos[j] - points.cos[a]) * ds - (points.sin[j] - points.sin[a]) * dc
    cosine, sine = ds / height, -dc / height
    return -cosine * points.cos[a] - sine * points.sin[a], cosine, sine


@step
def _steepness(points: Points, need: Triple, basis: Basis) -> float:
    edge = _edge(points, basis[0], basis[1], basis[2])
    weight = need[0] * edge[0] + need[1] * edge[1] + need[2] * edge[2]
    return max(-weight, weight - 1) / math.sqrt(edge[0] ** 2 + (edge[1] ** 2 + edge[2] ** 2) / 2)


@step
def _covers(y: FloatArray, origin: float, fit: Triple, low: int, high: int) -> bool:
    reach = math.sqrt(fit[1] ** 2 + fit[2] ** 2)
    return (low == 0 or y[low - 1] - origin < fit[0] - reach) and (
        high == len(y) or y[high] - origin > fit[0] + reach
    )


@step
def _select(points: Points, count: int, excess: float) -> int:
    d, w, index = points.distance, points.weight, points.index
    left, right = 0, count
    while right - left > 1:
        middle = (left + right) // 2
        last = right - 1
        pd, pw, pi = d[middle], w[middle], index[middle]
        d[middle], w[middle], index[middle] = d[last], w[last], index[last]
        split, passed = left, 0.0
        for i in range(left, last):
            di, wi, ii = d[i], w[i], index[i]
            d[i], w[i], index[i] = d[split], w[split], index[split]
            d[split], w[split], index[split] = di, wi, ii
            passed += wi * (di < pd)
            split += di < pd
        d[last], w[last], index[last] = d[split], w[split], index[split]
        d[split], w[split], index[split] = pd, pw, pi
        if passed >= excess and split > left:
            right = split
        elif passed + pw >= excess or split == last:
            return split
        else:
            excess -= passed + pw
            left = split + 1
    return left


@routine
def descend(
    problem: Problem, points: Points, level: int, basis: Basis
) -> tuple[bool, Basis, int, int, Triple]:
    y, n, rank = problem.nudged, len(problem.nudged), problem.ranks[level]
    origin = y[rank]
    fit = fit_through(points, y, origin, basis)
    low = max(min(rank, basis[0], basis[1], basis[2]) - 8, 0)
    high = min(max(rank, basis[0], basis[1], basis[2]) + 9, n)
    while not _covers(y, origin, fit, low, high):
        low, high = max(low - 12, 0), min(high + 12, n)
    n0, n1, n2 = problem.counts[level] - low, -points.cos_before[low], -points.sin_before[low]
    for i in range(low, high):
        residual = y[i] - origin - fit[0] - fit[1] * points.cos[i] - fit[2] * points.sin[i]
        below = (residual < 0) & (i != basis[0]) & (i != basis[1]) & (i != basis[2])
        points.side[i] = BELOW if below else ABOVE
        n0, n1, n2 = n0 - below, n1 - below * points.cos[i], n2 - below * points.sin[i]
    for i in basis:
        points.side[i] = ON
    for _ in range(MOST_PIVOTS):
        need = n0, n1, n2
        steepest = -1.0
        turned = basis
        for _ in range(3):
            turned = turned[1], turned[2], turned[0]
            steepness = _steepness(points, need, turned)
            if steepness > steepest:
                steepest, basis = steepness, turned
        if steepest <= problem.slope_tolerance:
            return True, basis, low, high, need
        j, a, b = basis
        edge = _edge(points, j, a, b)
        weight = n0 * edge[0] + n1 * edge[1] + n2 * edge[2]
        excess = max(-weight, weight - 1)
        dc, ds = points.cos[b] - points.cos[a], points.sin[b] - points.sin[a]
        ca, sa = points.cos[a], points.sin[a]
        scale = (1 if weight > 1 else -1) / ((points.cos[j] - ca) * ds - (points.sin[j] - sa) * dc)
        count, total = 0, 0.0
        for i in range(low, high):
            residual = y[i] - origin - fit[0] - fit[1] * points.cos[i] - fit[2] * points.sin[i]
            speed = ((points.cos[i] - ca) * ds - (points.sin[i] - sa) * dc) * scale * points.side[i]
            points.distance[count] = residual * points.side[i] / speed
            points.weight[count], points.index[count] = speed, i
            total += max(speed, 0.0)
            count += speed > 0
        whole = low == 0 and high == n
        if count and (total >= excess or whole):
            stop = _select(points, count, excess)
            moved = points.index[stop], a, b
            moved_fit = fit_through(points, y, origin, moved)
            if _covers(y, origin, moved_fit, low, high):
                points.side[j] = BELOW if weight > 1 else ABOVE
                if weight > 1:
                    n0, n1, n2 = n0 - 1, n1 - points.cos[j], n2 - points.sin[j]
                for place in range(stop + 1):
                    i = points.index[place]
                    side = points.side[i]
                    change = side if place < stop else min(side, 0.0)
                    n0, n1 = n0 - change, n1 - change * points.cos[i]
                    n2 -= change * points.sin[i]
                    points.side[i] = -side if place < stop else ON
                basis, fit = moved, moved_fit
                continue
        margin = (high - low) // 4 + 1
        for i in range(max(low - margin, 0), low):
            points.side[i] = BELOW
        for i in range(high, min(high + margin, n)):
            points.side[i] = ABOVE
        low, high = max(low - margin, 0), min(high + margin, n)
    return False, basis, low, high, (n0, n1, n2)


@kernel
def solve_free(
    problem: Problem,
    points: Points,
    numbers: IntArray,
    values: FloatArray,
    fits: FloatArray,
) -> None:
    x = problem.exact
    for row in range(len(numbers)):
        set_frequency(problem, points, numbers[row])
        basis = first_basis(points, len(x), problem.ranks[0])
        for level in range(len(problem.ranks)):
            solved, basis, low, high, need = descend(problem, points, level, basis)
            quantile = x[problem.ranks[level]]
            fit = fit_through(points, x, quantile, basis)
            saved = need[0] * fit[0] + need[1] * fit[1] + need[2] * fit[2]
            for i in range(low, high):
                saved += (x[i] - quantile) * ((points.side[i] == BELOW) - (x[i] < quantile))
            size = abs(fit[0]) + abs(fit[1]) + abs(fit[2])
            if saved <= problem.negligible + problem.slope_tolerance * size:
                saved, fit = 0.0, (0.0, 0.0, 0.0)
            values[row, level] = saved if solved else np.nan
            fits[row, level, 0] = quantile + fit[0]
            fits[row, level, 1] = fit[1]
            fits[row, level, 2] = fit[2]
