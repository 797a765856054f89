"""Finding the table among titles, headings, footers and other tables."""

import re
from dataclasses import dataclass

import numpy as np

from qfa_kernel.arrays import BoolArray
from qfa_kernel.errors import QfaError
from qfa_kernel.series import names
from qfa_kernel.series.importing import Answer
from qfa_kernel.series.reading.findings import Findings, name_rows, quoted, rows_that
from qfa_kernel.series.reading.grid import Indices
from qfa_kernel.series.reading.headings import column_names, heading_rows, unnamed_column
from qfa_kernel.series.reading.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT, Cells
from qfa_kernel.series.selection import MIN_OBSERVATIONS

SURVEYED_ROWS = 2000
_LONGEST_BREAK = 40  # rows between two tables that are compared with the headings
SHORTEST_TABLE = 5
_NO_NUMBERS = (
    "No column of numbers was found. Check that it holds a table, and check the separator, "
    "the sheet and the first and last rows."
)


@dataclass(frozen=True)
class Table:
    cells: Cells
    rows: Indices
    columns: dict[str, int]  # by heading, left to right

    def share(self, name: str, kind: int) -> float:
        """Of the column's cells that are not blank or missing."""
        kinds = self.cells.kinds[self.rows, self.columns[name]]
        return int(np.count_nonzero(kinds == kind)) / max(int(np.count_nonzero(kinds > MISSING)), 1)

    def text(self, row: int, name: str) -> str:
        return self.cells.grid.text(row, self.columns[name])


def find_table(cells: Cells, findings: Findings) -> Table:
    options = findings.options
    height = len(cells.kinds)
    for given in (options.first_row, options.last_row):
        if given is not None and given < 1:
            raise QfaError("Rows are counted from 1. Choose other first and last rows.")
    if options.header_rows is not None and options.header_rows < 0:
        raise QfaError("The number of heading rows cannot be negative.")
    filled: BoolArray = np.asarray((cells.kinds != EMPTY).any(axis=1))
    floor = 0 if options.first_row is None else options.first_row - 1
    if options.first_row is None and options.header_rows and filled.any():
        floor = int(filled.argmax()) + options.header_rows
    ceiling = min(options.last_row or height, height)
    valued, is_data = _data_rows(cells, floor, ceiling)
    blocks = _blocks(cells, valued, is_data, filled)
    enough = min(MIN_OBSERVATIONS, max(map(len, blocks)))
    block = blocks[0] if options.first_row else next(b for b in blocks if len(b) >= enough)
    first = floor if options.first_row else _first_row(cells, valued, block, floor, findings)
    last = ceiling - 1 if options.last_row else _last_row(cells, block)
    above = [int(b[-1]) + 1 for b in blocks if b[-1] < first]
    top = max(above, default=0) if options.header_rows is None else 0
    headings = heading_rows(cells, valued, top, first, options.header_rows)

    rows = first + np.flatnonzero(filled[first : last + 1])
    rows = _without_repeats(cells, rows, is_data, first, findings)
    rows = _without_comments(cells, rows, findings)
    if not len(rows):
        raise QfaError(_NO_NUMBERS)
    columns = column_names(cells, headings, rows)
    _report_outside(filled, blocks, headings, first, last, findings)
    findings.guess("first_row", first + 1)
    findings.guess("last_row", last + 1)
    findings.guess("header_rows", len(headings))
    if not headings:
        findings.notes.append("No headings were found, so the columns were numbered.")
    rows = _even_rows(cells, rows, headings, findings)
    return Table(cells, rows, columns)


def _data_rows(cells: Cells, floor: int, ceiling: int) -> tuple[Indices, BoolArray]:
    """The columns that hold values, the one that marks a row of data first, and those rows."""
    kinds = cells.kinds
    rows = floor + np.flatnonzero((kinds[floor:ceiling] >= NUMBER).any(axis=1))
    survey = kinds[rows[:: len(rows) // SURVEYED_ROWS + 1]]
    values = (survey >= NUMBER).sum(axis=0)
    valued = np.flatnonzero((values > (survey == TEXT).sum(axis=0)) & (values >= len(survey) / 50))
    if not (kinds[rows] == NUMBER).any() or not len(valued):
        raise QfaError(_NO_NUMBERS)
    dated = np.flatnonzero((survey == DATE).sum(axis=0) > len(survey) / 2)
    is_data = np.zeros(len(kinds), bool)
    if len(dated):
        key = dated[0]
        inside = kinds[floor:ceiling]
        is_data[floor:ceiling] = inside[:, key] == DATE
        # A series beside the first, with dates of its own, may run on below it.
        beside = np.flatnonzero((survey == DATE).sum(axis=0) >= SHORTEST_TABLE)
        is_data[floor:ceiling] |= (inside[:, key] == EMPTY) & (inside[:, beside] == DATE).any(
            axis=1
        )
    else:
        key = valued[np.argmax(values[valued] >= 0.9 * values[valued].max())]
        is_data[floor:ceiling] = kinds[floor:ceiling, key] >= NUMBER
    return np.array([key, *valued[valued != key]]), is_data


def _blocks(cells: Cells, valued: Indices, is_data: BoolArray, filled: BoolArray) -> list[Indices]:
    """The rows of data, split wherever headings start another table."""
    rows = np.flatnonzero(is_data)
    words = (cells.kinds[:, valued] == TEXT).sum(axis=1)
    numbers = (cells.kinds[:, valued] >= NUMBER).sum(axis=1)
    is_heading = ~is_data & (words >= max(1, (len(valued) - 1) / 2)) & (numbers == 0)
    headings_so_far = np.cumsum(is_heading)
    starts: list[int] = []
    for at in np.flatnonzero(np.diff(headings_so_far[rows])) + 1:
        between = np.arange(rows[at - 1] + 1, rows[at])
        start = starts[-1] if starts else 0
        written = between[filled[between]]
        has_blank = len(written) < len(between)
        # Files that were joined repeat their headings; only dates show that the series goes on.
        may_go_on = not has_blank or cells.kinds[rows[at], valued[0]] == DATE
        is_short = len(written) <= _LONGEST_BREAK
        if may_go_on and is_short and _repeats(cells, written, rows[start]).all():
            continue
        is_named = any(
            names.is_just(cells.grid.text(r, valued[0]), names.DATE) for r in written[-3:]
        )
        # In a file that starts with "Rows,300", the headings may also name columns of text.
        across = words[written[-1]] if filled[: rows[0]].any() else _count_text(cells, written[-1])
        is_preamble = at < SHORTEST_TABLE and across > 1
        if has_blank or is_named or is_preamble:
            starts.append(int(at))
    return np.split(rows, starts)


def _count_text(cells: Cells, row: int) -> int:
    return int(np.count_nonzero(cells.kinds[row] == TEXT))


def _repeats(cells: Cells, rows: Indices, first: int) -> BoolArray:
    """Which rows say the same as one above the table, as where files were joined."""
    above = range(max(0, first - _LONGEST_BREAK), first)
    known = {tuple(cells.grid.texts(row)) for row in above} if len(rows) else set()
    return np.array([tuple(cells.grid.texts(row)) in known for row in rows], bool)


def _first_row(
    cells: Cells, valued: Indices, block: Indices, floor: int, findings: Findings
) -> int:
    """Takes in rows at the top that lack a date or a value, and leaves out numbered headings."""
    first = int(block[0])
    kinds = cells.kinds[:, valued]
    while first > floor and _is_flawed_data(cells, valued, first - 1, block):
        first -= 1
    if findings.options.header_rows is not None or (kinds[:first] == TEXT).any():
        return first
    texts = [cells.grid.text(first, column) for column in valued]
    if len(block) < MIN_OBSERVATIONS or not all(map(str.isdecimal, texts)):
        return first
    shapes = np.unique(cells.grid.codes[np.ix_(block[1:SURVEYED_ROWS], valued)])
    if all(re.search("[.,]", cells.grid.shapes[code]) for code in shapes):
        findings.ask(
            "header_rows",
            f"Row {first + 1} ({quoted(', '.join(texts))}) is the only one of whole numbers. "
            "Is it a heading?",
            [Answer(1, "It is a heading"), Answer(0, "It is data")],
            block[:1],
        )
    return first


def _is_flawed_data(cells: Cells, valued: Indices, row: int, block: Indices) -> bool:
    kinds = cells.kinds[row, valued]
    if (kinds[1:] == TEXT).any() or (kinds == EMPTY).all():
        return False
    if (kinds <= MISSING).all():
        return bool((kinds == MISSING).any())
    # Numbers written like those below, beside a date that is absent or has digits in it.
    key = cells.grid.shapes[cells.grid.codes[row, valued[0]]]
    if not (kinds == NUMBER).any() or (kinds[0] == TEXT and "0" not in key):
        return False
    below = cells.grid.codes[np.ix_(block[:SURVEYED_ROWS], valued[1:])]
    shapes = cells.grid.codes[row, valued[1:]][kinds[1:] == NUMBER]
    has_headings = row > 0 and bool((cells.kinds[:row, valued[1:]] == TEXT).any())
    return has_headings or bool(np.isin(shapes, below).all())


def _last_row(cells: Cells, block: Indices) -> int:
    """Leaves out totals at the foot of a table that has no dates."""
    for row in block[::-1].tolist():
        labels = [cells.grid.text(row, c) for c in np.flatnonzero(cells.kinds[row] == TEXT)]
        is_summary = any(names.is_just(label, names.SUMMARY) for label in labels)
        if not is_summary or (cells.kinds[row] == DATE).any() or block[-1] - row > 10:
            return _last_valued_row(cells, row)
    return int(block[-1])


def _last_valued_row(cells: Cells, last: int) -> int:
    """Takes in the rows just below that differ only by a date that is mistyped."""
    is_date = cells.kinds[last] == DATE
    while is_date.any() and last + 1 < len(cells.kinds):
        below = cells.kinds[last + 1]
        key = cells.grid.shapes[cells.grid.codes[last + 1, is_date.argmax()]]
        if key.count("0") < 4 or not (below[~is_date] == NUMBER).any():
            break
        last += 1
    return last


def _without_repeats(
    cells: Cells, rows: Indices, is_data: BoolArray, first: int, findings: Findings
) -> Indices:
    others = rows[~is_data[rows]]
    others = others[(cells.kinds[others] == TEXT).any(axis=1)]
    above = cells.grid.codes[max(0, first - _LONGEST_BREAK) : first]
    shapes_above = {row.tobytes() for row in above}
    others = others[[cells.grid.codes[row].tobytes() in shapes_above for row in others]]
    repeated = others[_repeats(cells, others, first)]
    if len(repeated):
        findings.leave_out(repeated, "Repeats the headings")
        findings.notes.append(
            f"{rows_that(repeated, 'repeats the headings and was', 'repeat the headings and were')}"
            f" skipped ({name_rows(repeated)})."
        )
    return np.setdiff1d(rows, repeated, assume_unique=True)


def _without_comments(cells: Cells, rows: Indices, findings: Findings) -> Indices:
    starts_comment = np.array([shape.startswith("# ") for shape in cells.grid.shapes])
    is_comment = starts_comment[cells.grid.codes[rows, 0]]
    findings.leave_out(rows[is_comment], "A comment")
    return rows[~is_comment]


def _report_outside(
    filled: BoolArray,
    blocks: list[Indices],
    headings: list[int],
    first: int,
    last: int,
    findings: Findings,
) -> None:
    above = np.setdiff1d(np.flatnonzero(filled[:first]), headings)
    below = last + 1 + np.flatnonzero(filled[last + 1 :])
    findings.leave_out(above, "Above the table")
    empty = first + np.flatnonzero(~filled[first : last + 1])
    findings.leave_out(empty, "Empty")
    # In a lone column an empty row is a missing value. Double spacing is not worth a note.
    if 0 < len(empty) < (last - first) / 2:
        findings.notes.append(
            f"{rows_that(empty, 'is empty and was', 'are empty and were')} skipped "
            f"({name_rows(empty)})."
        )
    findings.leave_out(below, "Below the table")
    if len(above):
        findings.notes.append(
            f"{rows_that(above, 'above the table was', 'above the table were')} left out "
            f"({name_rows(above)})."
        )
    later = [block for block in blocks if block[0] > last]
    if later:
        which = "A second table" if len(later) == 1 else f"{len(later):,} more tables"
        findings.notes.append(
            f"{which} below the first {'was' if len(later) == 1 else 'were'} left out "
            f"(from row {later[0][0] + 1})."
        )
    elif len(below):
        findings.notes.append(
            f"{rows_that(below, 'below the table was', 'below the table were')} left out "
            f"({name_rows(below)})."
        )


def _even_rows(cells: Cells, rows: Indices, headings: list[int], findings: Findings) -> Indices:
    """A cell too many or too few moves a row's values into the wrong columns."""
    widths = cells.grid.widths[rows]
    numbers = cells.kinds[rows] == NUMBER
    usual = int(np.bincount(widths).argmax())
    named = int(cells.grid.widths[headings].max()) if headings else usual
    if named < usual and unnamed_column(cells, headings, rows) is None:
        usual = named
    is_long = numbers[:, max(usual, named) :].any(axis=1)
    # Some programs drop empty cells at the end of a row, which moves nothing.
    is_short = (widths < min(usual, named)) & numbers[:, 1:].any(axis=1)
    if findings.understood.separator in ("space", "aligned"):
        is_short |= (widths < widths.max()) & (widths < named) & numbers[:, 1:].any(axis=1)
    uneven = rows[is_long | is_short]
    choice = findings.options.uneven_rows
    if not len(uneven) or choice == "keep":
        return rows
    what = rows_that(uneven, "has", "have") + f" more or fewer cells than the table's {usual}"
    if choice is None:
        findings.ask(
            "uneven_rows",
            f"{what} ({name_rows(uneven)}), so values may stand in the wrong columns. This "
            "happens when numbers contain the separator, or when a file is cut short.",
            rows=uneven,
        )
        return rows
    if len(uneven) == len(rows):
        raise QfaError(
            "Every row has more or fewer cells than the headings. Choose another separator, "
            "or save the file again with semicolons or tabs between the cells."
        )
    findings.leave_out(uneven, "Too many or too few cells")
    findings.notes.append(f"{what}: left out ({name_rows(uneven)}).")
    return np.setdiff1d(rows, uneven)
