"""The Markdown tables of docs/validation.md."""

import numpy as np

from qfa_kernel.inference.measures import MEASURES
from qfa_kernel.inference.nulls import NULLS
from qfa_kernel.inference.p_values import SIGNIFICANCE, is_highlighted, proportion_interval
from qfa_kernel.models.fit import fit_model
from qfa_kernel.models.spec import ModelSpec
from tests.validation import false_alarms, paper

MEASURE_NAMES = ["KS max", "WL max", "KS mean", "WL mean"]
MODELS = {"garch": "GARCH", "gjr": "GJR"}
_PRINTED_RUNS = 1000


def all_tables(results, runs):
    cells = [
        (row, [results[f"paper_{paper.name_of(row)}"][row["band"]][name] for name in MEASURES])
        for row in paper.printed("p_values")
    ]
    return {
        "false alarms": false_alarm_rates(results),
        "agreement": agreement(cells, runs),
        "highlights": differing_highlights(cells, runs),
        "table 1": power(results),
        "table 2": fits(),
        **{f"table {number}": p_values(cells, number, runs) for number in "34567"},
    }


def markdown(headings, rows):
    lines = ["| " + " | ".join(row) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def false_alarm_rates(results):
    def rate(alarms, series):
        low, high = proportion_interval(alarms / series, series)
        text = f"{100 * alarms / series:.1f}"
        text = text if low <= SIGNIFICANCE <= high else f"**{text}**"
        return f"{text} ({100 * low:.1f}–{100 * high:.1f})"

    rows = []
    for case in false_alarms.CASES:
        found = results[f"alarms_{case.name}"]
        null = "Known parameters" if case.null == "known" else NULLS[case.null]
        rates = [rate(alarms, found["series"]) for alarms in found["alarms"]]
        truth = false_alarms.TRUTHS[case.truth].label
        rows.append([truth, case.approach.capitalize(), null, *rates, str(found["refused"])])
    headings = ["Truth", "Approach", "Null", *MEASURE_NAMES, "Overall", "Envelope", "Refused"]
    return markdown(headings, rows)


def agreement(cells, runs):
    ours = np.array([values for _, values in cells])
    theirs = np.array([paper.measures_of(row) for row, _ in cells])
    marked = np.vectorize(is_highlighted)
    in_ours, in_theirs = marked(ours, runs), marked(theirs, _PRINTED_RUNS)
    distances = np.abs(ours - theirs)
    rows = [
        ["Median distance from the paper", *(f"{d:.3f}" for d in np.median(distances, axis=0))],
        ["Largest distance", *(f"{d:.3f}" for d in distances.max(axis=0))],
    ]
    for label, chosen in {
        "Cells that the paper highlights": in_theirs,
        "Of those, at most 0.05 here": in_theirs & (ours <= SIGNIFICANCE),
        "Of those, highlighted here": in_theirs & in_ours,
        "Highlighted here only": in_ours & ~in_theirs,
    }.items():
        rows.append([label, *map(str, chosen.sum(axis=0))])
    return markdown([f"{len(cells)} p-values of each measure", *MEASURE_NAMES], rows)


def differing_highlights(cells, runs):
    rows = [
        [row["table"], *_labels(row), row["band"], name, _p(p, runs), _p(printed, _PRINTED_RUNS)]
        for row, values in cells
        for name, p, printed in zip(MEASURE_NAMES, values, paper.measures_of(row), strict=True)
        if is_highlighted(p, runs) != is_highlighted(printed, _PRINTED_RUNS)
    ]
    return markdown(["Table", "Model", "Series", "Band", "Measure", "Here", "Paper"], rows)


def power(results):
    rows = []
    for row in paper.printed("power"):
        ours = results[f"power_{row['experiment']}"][paper.LEVEL_REGIONS[row["levels"]]]
        levels = "0.01–0.99" if row["levels"] == "wide" else "0.05–0.95"
        pairs = (f"{ours[name]:.3f} ({row[name]})" for name in MEASURES)
        rows.append([row["experiment"], levels, *pairs])
    return markdown(["Experiment", "Levels", *MEASURE_NAMES], rows)


def fits():
    formats = {"mu": ".2e", "a0": ".2e", "a1": "#.3g", "b1": ".3f", "c1": ".1f"}
    formats |= {"ljung_box_p": ".3f", "arch_lm_p": ".3f"}
    rows = []
    for row in paper.printed("fits"):
        fit = fit_model(paper.series(row["series"]).load().values, ModelSpec(row["model"]))
        ours = fit.parameters | {"ljung_box_p": fit.ljung_box_p, "arch_lm_p": fit.arch_lm_p}
        pairs = (
            f"{ours[name]:{form}} ({row[name]})".replace("e-0", "e-") if row[name] else ""
            for name, form in formats.items()
        )
        rows.append([MODELS[row["model"]], _years(row["series"]), *pairs])
    return markdown(["Model", "Series", "mu", "a0", "a1", "b1", "c1", "Ljung-Box", "LM"], rows)


def p_values(cells, number, runs):
    rows = []
    for row, values in cells:
        if row["table"] == number:
            pairs = zip(values, paper.measures_of(row), strict=True)
            texts = (f"{_p(p, runs)} ({_p(printed, _PRINTED_RUNS)})" for p, printed in pairs)
            rows.append([*_labels(row), row["band"], *texts])
    return markdown(["Model", "Series", "Band", *MEASURE_NAMES], rows)


def _labels(row):
    training = f" of {_years(row['trained_on'])}" if row["approach"] == "discriminant" else ""
    return MODELS[row["model"]] + training, _years(row["series"])


def _years(period):
    return period.replace("-", "–")


def _p(p, runs):
    return f"**{p:.3f}**" if is_highlighted(p, runs) else f"{p:.3f}"
