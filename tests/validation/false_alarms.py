"""Series drawn from a true model, and whether each test of that model rejects them."""

from dataclasses import dataclass, replace

import numpy as np

from qfa_kernel.errors import QfaError
from qfa_kernel.execution.work import Work
from qfa_kernel.inference.p_values import SIGNIFICANCE
from qfa_kernel.inference.regions import ALL
from qfa_kernel.models.process import Process
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.series.dataset import Dataset
from qfa_kernel.series.selection import SeriesSpec
from qfa_kernel.spectra.options import SpectrumOptions, level_grid
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.session import Session

SPECTRUM = SpectrumOptions(level_grid(0.1, 0.9, 0.2))


@dataclass(frozen=True)
class Truth:
    label: str
    model: ModelSpec
    parameters: dict[str, float]
    rounded_to: float = 0

    def draw(self, n, rng):
        values = Process.from_parameters(self.model, self.parameters).simulate(n, rng)
        if self.rounded_to:
            values = np.round(values / self.rounded_to) * self.rounded_to
        return SeriesSpec(Dataset("simulated", ("x",), values[:, None]), "x")


_NOISE = ModelSpec("white-noise")
TRUTHS = {
    "garch": Truth("GARCH", ModelSpec("garch"), {"mu": 0, "a0": 0.1, "a1": 0.2, "b1": 0.7}),
    "ar": Truth("AR(1)", replace(_NOISE, ar=1), {"mu": 0, "phi1": 0.5, "a0": 1}),
    "noise": Truth("White noise", _NOISE, {"mu": 0, "a0": 1}),
    "tied": Truth("Tied white noise", _NOISE, {"mu": 0, "a0": 1}, rounded_to=0.25),
}


@dataclass(frozen=True)
class Case:
    truth: str
    approach: str  # or "discriminant", with a second series from the same truth to train on
    null: str  # or "known": parametric, with every parameter fixed at its true value

    @property
    def name(self):
        return f"{self.truth}_{self.approach}_{self.null}"

    def alarms(self, number, n, runs):
        """For the four measures, the overall p-value and the envelope; None if refused."""
        truth, rng = TRUTHS[self.truth], np.random.default_rng([2020, number])
        known, discriminant = self.null == "known", self.approach == "discriminant"
        test = ModelTest(
            truth.draw(n, rng),
            replace(truth.model, fixed=tuple(truth.parameters.items()) if known else ()),
            "direct" if discriminant else self.approach,
            truth.draw(n, rng) if discriminant else None,
            "parametric" if known else self.null,
            runs,
            seed=number,  # runs shared between series would make their alarms dependent
            spectrum=SPECTRUM,
        )
        try:
            outcome = Session().run(test, Work())
        except QfaError as error:
            if "explo" in str(error) or "vastly larger" in str(error):
                return None
            raise
        evidence = outcome.evidence
        alarms = [p <= SIGNIFICANCE for p in (*outcome.of(ALL).p_values, outcome.overall_p)]
        return [*alarms, bool(np.nanmax([evidence.ks, evidence.wl]) > evidence.envelope)]


CASES = [
    Case(truth, approach, null)
    for truth, approach, nulls in [
        ("garch", "residual", "known parametric resampled permutation refit"),
        ("garch", "direct", "known parametric resampled refit"),
        ("garch", "discriminant", "parametric resampled refit"),
        ("ar", "residual", "parametric refit"),
        ("ar", "direct", "parametric refit"),
        ("ar", "discriminant", "parametric refit"),
        ("noise", "direct", "permutation"),
        ("tied", "residual", "parametric resampled permutation"),
    ]
    for null in nulls.split()
]
