"""Putting rows in order of time, one row to a date."""

import numpy as np

from qfa_kernel.arrays import DateArray, FloatArray
from qfa_kernel.series.reading.findings import Findings, name_rows, rows_that
from qfa_kernel.series.reading.grid import Indices
from qfa_kernel.series.spacing import date_text

_REVERSED = "The rows were newest first and were reversed."


def in_file_order(count: int, findings: Findings, newest_first: bool = False) -> Indices:
    """The order of rows that have no dates."""
    given = findings.options.row_order
    if given == "newest-first" or (newest_first and given is None):
        findings.guess("row_order", "newest-first")
        findings.notes.append(_REVERSED)
        return np.arange(count)[::-1]
    findings.guess("row_order", "oldest-first")
    if given is None:
        findings.notes.append("There are no dates, so the first row was taken as the oldest.")
    return np.arange(count)


def _steps(dates: DateArray, groups: Indices) -> tuple[np.ndarray, Indices]:
    """The steps between a ticker's neighbouring rows, and the row that each arrives at."""
    order = np.argsort(groups, kind="stable")
    same = np.diff(groups[order]) == 0
    return np.diff(dates[order].astype(np.int64))[same], order[1:][same]


def runs_backwards(dates: DateArray, groups: Indices) -> bool:
    steps = _steps(dates, groups)[0]
    return bool(np.sum(steps < 0) > np.sum(steps > 0))


def report_order(dates: DateArray, groups: Indices, rows: Indices, findings: Findings) -> None:
    steps, arrivals = _steps(dates, groups)
    backwards = runs_backwards(dates, groups)
    against = rows[arrivals[steps > 0 if backwards else steps < 0]]
    if backwards:
        findings.notes.append(_REVERSED)
    if len(against):
        findings.notes.append(
            f"The dates were out of order at {name_rows(against)}, and the rows were sorted. "
            "Check that no date there is mistyped."
        )


def one_row_per_date(
    values: FloatArray,
    dates: DateArray,
    groups: Indices,
    rows: Indices,
    chosen: int,
    findings: Findings,
) -> tuple[FloatArray, Indices]:
    """The values of the rows kept and their places, by ticker and then by date."""
    order = np.lexsort((dates, groups))
    is_new = np.ones(len(order), bool)
    is_new[1:] = (np.diff(dates[order].astype(np.int64)) != 0) | (np.diff(groups[order]) != 0)
    starts = np.flatnonzero(is_new)
    if is_new.all():
        return values[order], order
    rule = findings.options.duplicates
    if rule is None:
        sizes = np.diff(starts, append=len(order))
        shared = order[np.repeat(sizes > 1, sizes)]
        findings.ask(
            "duplicates",
            f"{len(shared):,} rows share their date with another ({name_rows(rows[shared])}), "
            f"starting with {date_text(dates[shared.min()])}. A series has one value for each "
            "date. What should be kept?",
            rows=rows[shared],
        )
        return values[order], order
    # Of a date's rows, one that has a value is kept before one that has none.
    places = np.arange(len(order))
    rank = (places[::-1] if rule == "last" else places) + len(order) * np.isnan(
        values[order, chosen]
    )
    best = np.minimum.reduceat(rank, starts) % len(order)
    kept = order[len(order) - 1 - best if rule == "last" else best]
    dropped = rows[np.setdiff1d(order, kept)]
    outcome = "were averaged" if rule == "mean" else f"gave way to the {rule} in the file"
    findings.leave_out(
        dropped, "Averaged with its date's first row" if rule == "mean" else "Repeats a date"
    )
    findings.notes.append(
        f"{rows_that(dropped, 'repeats', 'repeat')} a date ({name_rows(dropped)}). "
        f"Rows with the same date {outcome}."
    )
    if rule != "mean":
        return values[kept], kept
    counts = np.add.reduceat((~np.isnan(values[order])).astype(float), starts)
    sums = np.add.reduceat(np.nan_to_num(values[order]), starts)
    return sums / np.where(counts, counts, np.nan), kept
