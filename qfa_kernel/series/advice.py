"""Guessing a column's transform, and warning about a series that would mislead the tests."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from qfa_kernel.series import names
from qfa_kernel.series.contents import holds_returns, named_as_price, wanders
from qfa_kernel.series.dataset import Dataset
from qfa_kernel.series.selection import MIN_OBSERVATIONS, Series, SeriesSpec, Transform
from qfa_kernel.series.spacing import SECONDS_PER_DAY, date_text

# One value shared by this much of the series covers several levels of a 0.01 grid.
_LARGEST_TIE = 0.05
_FEWEST_TIED = 5
# Markets close for ten days or so at the lunar new year; that is not a gap.
_LONGEST_HOLIDAY = 12 * SECONDS_PER_DAY
_LONG_WEEKEND = 5 * SECONDS_PER_DAY


@dataclass(frozen=True)
class Advice:
    kind: Literal["prices", "gaps", "ties"]
    text: str
    remedy_label: str  # empty when nothing can be offered
    remedy: SeriesSpec | None  # None for ties, whose remedy is the permutation null


def guess_transform(dataset: Dataset, column: str) -> tuple[Transform, str]:
    """The transform to start with, and the reason in a sentence."""
    values, dates = dataset.column(column)
    name = f"“{column}”"
    if holds_returns(column, values, dates is not None):
        return "none", f"{name} looks like returns: its values scatter on both sides of zero."
    if len(values) and values.min() > 0 and named_as_price(column):
        return "log-return", f"{name} looks like prices: it is named so and is always positive."
    if _mostly_positive(values) and named_as_price(column):
        return "log-return", f"{name} looks like prices, though some are not positive."
    if wanders(values) and not names.mentions(column, names.VOLUME):
        if values.min() > 0:
            return "log-return", f"{name} looks like prices: it is positive and drifts slowly."
        return "difference", f"{name} looks like a drifting level that is not always positive."
    return "none", f"{name} does not look like prices, so it is taken as it is."


def _mostly_positive(values: np.ndarray) -> bool:
    return len(values) > 0 and bool(np.mean(values > 0) >= 0.95)


def advise(spec: SeriesSpec, series: Series) -> tuple[Advice, ...]:
    found = (_about_prices(spec, series), _about_gaps(spec, series), _about_ties(series))
    return tuple(advice for advice in found if advice)


def _about_prices(spec: SeriesSpec, series: Series) -> Advice | None:
    if spec.transform not in ("none", "absolute", "square") or not wanders(series.values):
        return None
    text = (
        "This series drifts like untransformed prices. The tests assume a stable level, "
        "so they would only detect the drift."
    )
    first, stop = spec.bounds()
    if spec.dataset.column(spec.column)[0][max(first - 1, 0) : stop].min() > 0:
        return Advice("prices", text, "Use log returns", replace(spec, transform="log-return"))
    return Advice("prices", text, "Use differences", replace(spec, transform="difference"))


def _about_gaps(spec: SeriesSpec, series: Series) -> Advice | None:
    dates = spec.dataset.column(spec.column)[1]
    if dates is None:
        return None
    first, stop = spec.bounds()
    # A return also depends on the value before it, which may lie across a gap.
    lead = int(spec.transform not in ("none", "absolute", "square"))
    dates = dates[first - lead : stop]
    steps = np.diff(dates) / np.timedelta64(1, "s")
    gaps = np.flatnonzero(steps > _longest_usual_step(steps, series.time_unit))
    if not len(gaps):
        return None
    worst = gaps[np.argmax(steps[gaps])]
    which = "a long gap," if len(gaps) == 1 else f"{len(gaps):,} long gaps, the longest"
    text = (
        f"The dates have {which} from {date_text(dates[worst])} to "
        f"{date_text(dates[worst + 1])}. The analysis takes observations as evenly spaced, "
        "so gaps blur cycles."
    )
    edges = np.concatenate(([0], gaps + 1, [len(dates)]))
    longest = np.argmax(np.diff(edges))
    begin, end = int(edges[longest]) + lead, int(edges[longest + 1]) - 1
    if end - begin + 1 < MIN_OBSERVATIONS:
        return Advice("gaps", text, "", None)
    days = dates.astype("datetime64[D]")
    if (np.diff(days) > np.timedelta64(0, "D")).all():
        remedy = replace(spec, start=days[begin].item(), end=days[end].item())
    else:  # a stretch of intraday data may start in the middle of a day
        offset = first - lead + 1
        remedy = replace(spec, first_row=offset + begin, last_row=offset + end)
    return Advice("gaps", text, "Use the longest unbroken stretch", remedy)


def _longest_usual_step(steps: np.ndarray, unit: str) -> float:
    usual = float(np.median(steps))
    if usual < 0.9 * SECONDS_PER_DAY:
        # Nights and weekends recur; a round-the-clock record has no such excuse.
        breaks = np.count_nonzero(steps > 10 * usual)
        closes_regularly = breaks >= steps.sum() / (10 * SECONDS_PER_DAY)
        return max(10 * usual, _LONG_WEEKEND if closes_regularly else 0)
    return _LONGEST_HOLIDAY if unit == "trading day" else 5.5 * usual


def _about_ties(series: Series) -> Advice | None:
    values, counts = np.unique(series.values, return_counts=True)
    commonest = np.argmax(counts)
    share = counts[commonest] / len(series.values)
    if share < _LARGEST_TIE or counts[commonest] < _FEWEST_TIED:
        return None
    text = (
        f"{share:.0%} of the values are exactly {values[commonest]:g}. Simulated series have no "
        "ties, so the test could reject for that reason alone."
    )
    return Advice("ties", text, "Use the permutation test", None)
