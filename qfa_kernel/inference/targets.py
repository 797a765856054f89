"""The spectrum that a series is compared with."""

from statistics import NormalDist

import numpy as np

from qfa_kernel.arrays import Float32Array, FloatArray

_FREQUENCY_BINS = 30
_LEAST_FACTOR = 0.1
_LEAST_RUNS_PER_SLOPE = 10
# A cell that is zero in every run must not divide by zero.
_LEAST_SHARE = 1e-12


class FlatTarget:
    """White noise: 1/K at every frequency."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.for_data = np.full(shape, 1 / shape[0], np.float32)

    def add(self, spectra: Float32Array) -> None:
        """The runs have no say in this target."""

    def finish(self) -> None:
        """Nothing to prepare."""

    def for_runs(self, first: int, spectra: Float32Array) -> Float32Array:
        return self.for_data


class MeanTarget:
    """The mean of the runs. A run is compared with the mean of the others, as the data are."""

    def __init__(self, shape: tuple[int, int], *, flat: bool = False) -> None:
        self._flat = flat  # average over frequencies too, for unnormalised white noise
        self._total = np.zeros((1, shape[1]) if flat else shape)
        self._runs = 0

    def add(self, spectra: Float32Array) -> None:
        self._total += self._pooled(spectra).sum(axis=0)
        self._runs += len(spectra)

    def finish(self) -> None:
        self._floor = np.float32(_LEAST_SHARE * (self._total.mean() / self._runs or 1))
        self.for_data = np.maximum((self._total / self._runs).astype(np.float32), self._floor)
        self._sum = self._total.astype(np.float32)

    def for_runs(self, first: int, spectra: Float32Array) -> Float32Array:
        others = self._sum - self._pooled(spectra)
        others *= np.float32(1 / (self._runs - 1))
        return np.maximum(others, self._floor, out=others)

    def _pooled(self, spectra: Float32Array) -> Float32Array:
        return spectra.mean(axis=1, keepdims=True) if self._flat else spectra


class RefittedTarget(MeanTarget):
    """Each run's target is moved to where that run's own estimates would put it.

    For maximum-likelihood estimates, the regression of the periodogram on the estimates is, to
    first order, the derivative of the expected spectrum. That spares a simulation inside every
    run. The slopes are pooled over bins of frequencies to keep their noise out of WL.
    """

    def __init__(self, shape: tuple[int, int], estimates: FloatArray, *, normalised: bool) -> None:
        """`estimates` has the data's parameters in row 0 and each run's below."""
        super().__init__(shape)
        self._normalised = normalised
        scores = np.apply_along_axis(_normal_scores, 0, estimates)
        self._shifts = scores[1:] - scores[0]
        self._centred = self._shifts - self._shifts.mean(axis=0)
        self._weights = np.linalg.pinv(self._centred, rcond=1e-9)
        if len(self._shifts) < _LEAST_RUNS_PER_SLOPE * np.linalg.matrix_rank(self._centred):
            self._weights[:] = 0  # noisy slopes do more harm than none
        # A run pulls the regression toward itself, and so strays less from it than the data do.
        leverages = np.einsum("rp,pr->r", self._centred, self._weights)
        self._stretches = 1 / np.sqrt(1 - leverages) - 1
        edges = np.unique(np.geomspace(1, shape[0] + 1, _FREQUENCY_BINS).round().astype(int)) - 1
        self._starts, self._widths = edges[:-1], np.diff(edges)
        self._slopes = np.zeros((estimates.shape[1], len(self._starts), shape[1]))

    def add(self, spectra: Float32Array) -> None:
        weights = self._weights[:, self._runs : self._runs + len(spectra)]
        self._slopes += np.tensordot(weights, self._binned(spectra), axes=1)
        super().add(spectra)

    def finish(self) -> None:
        super().finish()
        self._binned_mean = self._binned(self.for_data[None])
        self._slopes /= self._binned_mean

    def for_runs(self, first: int, spectra: Float32Array) -> Float32Array:
        runs = slice(first, first + len(spectra))
        explained = 1 + np.tensordot(self._centred[runs], self._slopes, axes=1)
        unexplained = self._binned(spectra) / self._binned_mean - explained
        factors = 1 + np.tensordot(self._shifts[runs], self._slopes, axes=1)
        factors -= self._stretches[runs, None, None] * unexplained
        np.maximum(factors, _LEAST_FACTOR, out=factors)
        target = super().for_runs(first, spectra)
        target *= np.repeat(factors.astype(np.float32), self._widths, axis=1)
        return target / target.sum(axis=1, keepdims=True) if self._normalised else target

    def _binned(self, spectra: Float32Array) -> Float32Array:
        return np.add.reduceat(spectra, self._starts, axis=1)


Target = FlatTarget | MeanTarget


def _normal_scores(values: FloatArray) -> FloatArray:
    """Ranks on the normal scale, so that a wild estimate in one run cannot steer the slopes."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    shares = (np.cumsum(counts) - counts / 2) / len(values)
    return np.array([NormalDist().inv_cdf(share) for share in shares])[positions]
