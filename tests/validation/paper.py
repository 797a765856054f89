"""The analyses behind Tables 1 to 7 of Li (2020), and the figures printed there."""

import csv
from functools import cache
from pathlib import Path

from qfa_kernel.inference.measures import MEASURES
from qfa_kernel.models.spec import ModelSpec
from qfa_kernel.spectra.options import WIDE_LEVELS, SpectrumOptions
from qfa_kernel.study.examples import PAPER, example
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.power_study import EXPERIMENTS, USUAL_LEVELS, PowerStudy

LEVEL_REGIONS = {"usual": USUAL_LEVELS.key, "wide": "all"}


def printed(name):
    """The rows of "power", "fits" or "p_values"."""
    path = Path(__file__).parents[1] / "data" / "paper" / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def measures_of(row):
    return [float(row[measure]) for measure in MEASURES]


@cache
def series(period):
    [found] = (s for s in example(PAPER).study().series if s.period.replace("–", "-") == period)
    return found


def name_of(row):
    """The same for all rows of "p_values" that one simulation answers."""
    return "_".join(row[key] for key in ("approach", "model", "trained_on", "series"))


def model_test(row, runs):
    discriminant = row["approach"] == "discriminant"
    return ModelTest(
        series(row["series"]),
        ModelSpec(row["model"]),
        "direct" if discriminant else row["approach"],
        series(row["trained_on"]) if discriminant else None,
        runs=runs,
    )


def power_study(experiment, runs):
    return PowerStudy(*EXPERIMENTS[experiment], runs=runs, spectrum=SpectrumOptions(WIDE_LEVELS))
