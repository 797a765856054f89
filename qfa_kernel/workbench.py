"""Running analyses from a script."""

from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from qfa_kernel.errors import QfaError
from qfa_kernel.execution.pool import WorkerPool
from qfa_kernel.execution.work import Work
from qfa_kernel.models.fit import Fit
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.reporting.presenters import results_text
from qfa_kernel.series.dataset import Dataset
from qfa_kernel.series.importing import ImportOptions, read_data
from qfa_kernel.series.selection import SeriesSpec
from qfa_kernel.study.analysis import Analysis
from qfa_kernel.study.session import Session

R = TypeVar("R")


def read_dataset(path: str | PathLike[str], **options: Any) -> Dataset:
    """Read a data file. Where it is ambiguous, the error names the keyword that settles it."""
    imported = read_data(Path(path), ImportOptions(**options))
    if imported.dataset is None:
        question = imported.questions[0]
        answers = " or ".join(f"{question.option}={a.value!r}" for a in question.answers[:12])
        raise QfaError(f"{question.text} Settle it with {answers}.")
    return imported.dataset


class Workbench:
    """A pool of processes and a memory of results, for use in a `with` block.

    Workers import the calling script, so use it under `if __name__ == "__main__":`.
    """

    def __init__(self, workers: int | None = None) -> None:
        self._pool = WorkerPool(workers)
        self._work = Work(self._pool, self._pool.workers)
        self._session = Session()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown()

    def fit(self, series: SeriesSpec, model: ModelSpec) -> Fit:
        return self._session.fit(series, model, self._work)

    def run(self, analysis: Analysis[R]) -> R:
        """Runs already made for the same request are reused."""
        return self._session.run(analysis, self._work)

    def summary(self, analysis: Analysis[Any]) -> str:
        """Run the analysis, and give its verdict and tables as text."""
        self._session.run_all([*analysis.prerequisites, analysis], self._work)
        return results_text(analysis, self._session)
