"""The largest input that is read."""

from qfa_kernel.errors import QfaError

MEGABYTE = 2**20
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_CELLS = 120_000_000
MAX_SHEET_CELLS = 40_000_000  # the workbook reader holds a whole rectangle, empty cells too
MAX_COLUMNS = 20_000
_REMEDY = "Save only the rows and columns that you need in a new file."


def check_bytes(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise QfaError(
            f"{what} {size / MEGABYTE:,.0f} MB, over the limit of {limit // MEGABYTE:,} MB. "
            + _REMEDY
        )


def check_extent(rows: int, columns: int, limit: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS:
        raise QfaError(
            f"The table has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. {_REMEDY}"
        )
    if rows * columns > limit:
        raise QfaError(
            f"The table spans at least {rows:,} rows and {columns:,} columns, over the limit of "
            f"{limit:,} cells. {_REMEDY}"
        )
