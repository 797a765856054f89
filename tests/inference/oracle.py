"""The tests written out slowly, in double precision, one series and one level at a time."""

import math

import numpy as np

from qfa_kernel.execution.work import Work
from qfa_kernel.models.process import Process
from qfa_kernel.series.dataset import Dataset
from qfa_kernel.series.selection import SeriesSpec
from qfa_kernel.spectra.periodogram import quantile_periodogram
from qfa_kernel.study.session import Session

BANDS = {
    "all": lambda level: True,
    "lower": lambda level: level <= 0.3,
    "middle": lambda level: 0.3 < level < 0.7,
    "upper": lambda level: level >= 0.7,
}


def garch(n, seed):
    process = Process(mu=0.3, a0=0.1, a=(0.25,), b=(0.6,))
    return process.simulate(n, np.random.default_rng(seed))


def as_series(values):
    return SeriesSpec(Dataset("made up", ("x",), np.asarray(values, float)[:, None]), "x")


def run(analysis):
    return Session().run(analysis, Work())


def streams(seed, runs, stream=0):
    keys = ((stream, run) for run in range(runs))
    return [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key)) for key in keys]


def resampled(values, size, rng):
    """For values without ties: picked, blurred by Silverman's bandwidth and shrunk back."""
    sd, (lower, upper) = np.std(values), np.percentile(values, [25, 75])
    width = 0.9 * min(sd, (upper - lower) / 1.34) / len(values) ** 0.2
    blurred = rng.choice(sorted(values), size) + rng.normal(0, width, size)
    return values.mean() + (blurred - values.mean()) * sd / math.hypot(sd, width)


def periodogram(x, options):
    return quantile_periodogram(
        x, options.levels, options.kind, end_frequencies=options.end_frequencies
    ).values


def ks(q, m, rows):
    return math.sqrt(len(rows)) * max(abs(sum(q[: k + 1]) - sum(m[: k + 1])) for k in rows)


def wl(q, m, rows):
    ratios = [max(q[k] / m[k], 1e-6) if q[k] else 1e-6 for k in rows]
    return sum(r - math.log(r) - 1 for r in ratios) / math.sqrt(len(rows))


def level_scores(data, runs, *, flat, normalised_wl=True, rows=None):
    """(data then runs, KS and WL, levels); NaN at a level that is empty in any series."""
    everything = np.array([data, *runs], float)
    count, frequencies, levels = everything.shape
    rows = rows or range(frequencies)
    scores = np.full((count, 2, levels), np.nan)
    for level in range(levels):
        raw = everything[:, :, level]
        if not raw.any(axis=1).all():
            continue
        shares = raw / raw.sum(axis=1, keepdims=True)
        for i in range(count):
            others = [j for j in range(1, count) if j != i]
            if flat:
                m, raw_m = [1 / frequencies] * frequencies, [raw[others].mean()] * frequencies
            else:
                m, raw_m = shares[others].mean(axis=0).tolist(), raw[others].mean(axis=0).tolist()
            q = shares[i].tolist()
            scores[i, 0, level] = ks(q, m, rows)
            scores[i, 1, level] = wl(q, m, rows) if normalised_wl else wl(raw[i], raw_m, rows)
    return scores


def four_measures(scores, levels, wanted):
    chosen = [j for j, level in enumerate(levels) if wanted(level) and scores[0, 0, j] >= 0]
    if not chosen:
        return None
    by_series = ((series[0, chosen], series[1, chosen]) for series in scores)
    return np.array([[max(k), max(w), np.mean(k), np.mean(w)] for k, w in by_series])


def p_value(column, i=0):
    """Of entry i among all the others."""
    others = [value for j, value in enumerate(column) if j != i]
    return (1 + sum(value >= column[i] for value in others)) / (len(others) + 1)


def overall_p(table):
    """The data are row 0. Python orders lists by their first difference."""
    ordered = [sorted(p_value(column, i) for column in table.T) for i in range(len(table))]
    return sum(each <= ordered[0] for each in ordered) / len(table)
