"""Evidence against a model in windows that slide along a series, and its threshold.

Every run is a whole series scanned in the same way as the data, so the threshold allows for the
number of windows and for their overlap.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qfa_kernel.arrays import Float32Array, FloatArray
from qfa_kernel.errors import QfaError
from qfa_kernel.execution.run_store import RunStore
from qfa_kernel.execution.work import Work
from qfa_kernel.inference import measures
from qfa_kernel.inference.p_values import critical_value, p_values
from qfa_kernel.inference.parallel import TASK_SECONDS
from qfa_kernel.inference.simulation import Simulation
from qfa_kernel.inference.sources import Draw, PathsOfRefits
from qfa_kernel.spectra.periodogram import estimated_seconds, solve_rows

_ATTEMPTS = 20
_LEAST_SCORE = 1e-9


@dataclass(frozen=True)
class StablePaths:
    """Over a long path a refit at the edge of stationarity can explode. Another is drawn then."""

    paths: PathsOfRefits

    @property
    def n(self) -> int:
        return self.paths.n

    def draw(self, rng: np.random.Generator) -> Draw:
        for _ in range(_ATTEMPTS):
            try:
                return self.paths.draw(rng)
            except QfaError:
                continue
        raise QfaError(
            "The model fitted to the reference period is not stationary, so series simulated "
            "from it explode. Choose a longer reference period or a simpler model."
        )


@dataclass(frozen=True)
class Windows:
    """Everything that decides the scores of a scan's runs."""

    paths: Simulation  # of whole series
    length: int
    step: int

    @property
    def starts(self) -> range:
        """The last window ends with the series, since the latest data matter most."""
        spare = self.paths.source.n - self.length
        return range(spare % self.step, spare + 1, self.step)

    @property
    def seconds_per_run(self) -> float:
        return len(self.starts) * estimated_seconds(self.length, self.paths.options)

    def new_store(self) -> RunStore:
        return RunStore((2 * len(self.starts), len(self.paths.options.levels)))


@dataclass(frozen=True, eq=False)
class Scan:
    runs: int
    starts: tuple[int, ...]  # of each window, counted from 0
    evidence: FloatArray  # (windows, levels), in standard deviations; NaN where ties leave none
    threshold: float | None  # passed anywhere in the map by one scan in 20, if nothing changes
    p_value: float  # for the scan as a whole
    expected: Float32Array  # the model's normalised spectrum in a window

    @property
    def flagged(self) -> list[int]:
        """The windows that pass the threshold at some level."""
        if self.threshold is None:
            return []
        return list(np.flatnonzero((self.evidence > self.threshold).any(axis=1)).tolist())


def expected_spectrum(store: RunStore, runs: int) -> Float32Array:
    """From runs of one window each. They are not the scan's runs, so it favours none of those."""
    total = sum(measures.normalise(block).sum(axis=0) for _, block in store.blocks(runs))
    return np.maximum(np.asarray(total / runs, np.float32), np.float32(_LEAST_SCORE))


def score_series(x: FloatArray, windows: Windows, target: Float32Array, work: Work) -> Float32Array:
    """The scores of the data, with its windows spread over the workers."""
    size = max(1, int(TASK_SECONDS * len(windows.starts) / windows.seconds_per_run))
    pieces = (windows.starts[i : i + size] for i in range(0, len(windows.starts), size))
    scored = work.map(_score_windows, ((x, starts, windows, target) for starts in pieces))
    return np.concatenate(list(scored))


def score_runs(
    windows: Windows, target: Float32Array, start: int, stop: int, work: Work
) -> Iterator[Float32Array]:
    if windows.seconds_per_run > 4 * TASK_SECONDS:
        for run in range(start, stop):
            yield score_series(work.call(windows.paths.draw, run).values, windows, target, work)
    else:
        yield from work.map(_score_run, ((windows, target, run) for run in range(start, stop)))


def assess_scan(
    observed: Float32Array, store: RunStore, runs: int, windows: Windows, target: Float32Array
) -> Scan:
    # (series, windows, KS and WL, levels). Logarithms make the levels' scores alike in shape.
    stacked = np.concatenate([observed[None], *(block for _, block in store.blocks(runs))])
    scores = np.log(stacked.reshape(runs + 1, len(windows.starts), 2, -1))
    scores -= np.nanmean(scores, axis=(0, 1))
    scores /= np.maximum(np.nanstd(scores, axis=(0, 1)), _LEAST_SCORE)
    evidence = scores.max(axis=2).astype(float)
    untestable = np.isnan(evidence[0])
    if untestable.all():
        raise QfaError(
            "The series has so many tied values that no window has a spectrum. "
            "Use data with more distinct values, or other quantile levels."
        )
    peaks = np.nanmax(evidence[:, ~untestable], axis=1)
    [p_value] = p_values(peaks[1:, None], peaks[:1])
    starts = tuple(windows.starts)
    return Scan(runs, starts, evidence[0].copy(), critical_value(peaks[1:]), float(p_value), target)


def _score_run(windows: Windows, target: Float32Array, run: int) -> Float32Array:
    return _score_windows(windows.paths.draw(run).values, windows.starts, windows, target)


def _score_windows(
    x: FloatArray, starts: range, windows: Windows, target: Float32Array
) -> Float32Array:
    """KS and WL of the first window, then of the second, and so on, by level."""
    scores = np.full((len(starts), 2, target.shape[1]), np.nan, np.float32)
    for score, start in zip(scores, starts, strict=True):
        piece = x[start : start + windows.length]
        if np.ptp(piece) > 0:
            unit = piece / np.ptp(piece)
            values, _ = solve_rows(unit, windows.paths.options, 0, len(target), coefficients=False)
            normalised = measures.normalise(values.astype(np.float32)[None])
            score[0] = measures.ks_by_level(measures.cumulative_gaps(normalised, target))
            score[1] = measures.wl_by_level(measures.divergences(normalised, target))
            score[:, ~values.any(axis=0)] = np.nan
    return np.maximum(scores, np.float32(_LEAST_SCORE)).reshape(-1, target.shape[1])
