"""How far half a cent in the prices moves the p-values: python -m tests.validation.rounding"""

from dataclasses import replace

import numpy as np

from qfa_kernel.inference.measures import MEASURES
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.workbench import Workbench
from tests.validation import paper

COPIES = 20


def jittered(series, seed):
    prices = series.dataset.values
    errors = np.random.default_rng(seed).uniform(-0.005, 0.005, prices.shape)
    return replace(series, dataset=replace(series.dataset, values=prices + errors))


if __name__ == "__main__":
    original = paper.series("1992-1996")
    with Workbench() as bench:
        # The model stays that of the original, so all copies meet the same runs.
        tests = (
            ModelTest(jittered(original, seed), ModelSpec("gjr"), "direct", original)
            for seed in range(COPIES)
        )
        found = [bench.run(test).p_values for test in tests]
    for band in found[0]:
        spans = ([each[band][measure] for each in found] for measure in MEASURES)
        print(band, *(f"{min(span):.3f}–{max(span):.3f}" for span in spans))
