"""A table of numbers as it was read: what a study keeps in place of the source file."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qfa_kernel.arrays import DateArray, FloatArray
from qfa_kernel.errors import QfaError

_PIECE_BYTES = 2**23


@dataclass(frozen=True, eq=False)
class Dataset:
    """Equal when name and content are equal, so that it can key stored results."""

    name: str
    columns: tuple[str, ...]
    values: FloatArray  # (rows, columns), oldest first, NaN where a value is missing
    dates: DateArray | None = None  # datetime64[ms], strictly ascending
    notes: tuple[str, ...] = ()  # what the user was told on import, or an example's source

    def column(self, name: str) -> tuple[FloatArray, DateArray | None]:
        """One column's values (read-only) and dates, without its missing rows."""
        if name not in self.columns:
            known = ", ".join(self.columns)
            raise QfaError(f"“{self.name}” has no number column “{name}”. Choose one of: {known}.")
        # The window asks for the same column many times over, and it may have millions of rows.
        latest = vars(self).get("_latest_column")
        if latest is None or latest[0] != name:
            latest = vars(self)["_latest_column"] = name, self._extract(name)
        return latest[1]

    def _extract(self, name: str) -> tuple[FloatArray, DateArray | None]:
        values, dates = self.values[:, self.columns.index(name)].copy(), self.dates
        present = ~np.isnan(values)
        if not present.all():
            values, dates = values[present], None if dates is None else dates[present]
        values.flags.writeable = False
        return values, dates

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps([self.name, self.columns]).encode())
        digest.update(np.ascontiguousarray(self.values).data)
        if self.dates is not None:
            digest.update(self.dates.astype("datetime64[ms]").tobytes())
        return digest.hexdigest()[:24]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dataset) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __getstate__(self) -> dict[str, Any]:
        """A large table crosses between processes in pieces, so that the window can draw."""
        pieces = np.array_split(self.values, self.values.nbytes // _PIECE_BYTES + 1)
        return vars(self) | {"values": list(map(_Piece, pieces)), "_latest_column": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, values=np.concatenate([piece.rows for piece in state["values"]]))


class _Piece(NamedTuple):
    """Unpickling lets other threads run only when it calls Python code, as it does to make this."""

    rows: FloatArray
