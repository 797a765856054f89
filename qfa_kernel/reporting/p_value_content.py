"""Tables of p-values and figures of null distributions: Tables 3-7 and Figure 4 of Li (2020)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qfa_kernel.inference.outcome import Outcome, RegionOutcome
from qfa_kernel.inference.p_values import SIGNIFICANCE, is_highlighted, proportion_interval
from qfa_kernel.inference.regions import ALL, BANDS, Region
from qfa_kernel.reporting.content import Axis, Cell, Column, Figure, Line, Panel, Rule, Table
from qfa_kernel.reporting.labels import (
    MEASURE_NAMES,
    MODEL_COLUMN,
    REGION_COLUMN,
    SERIES_COLUMN,
    distinct_names,
    level_ranges,
    measure_columns,
    p_words,
    series_name,
    spectrum_words,
)
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.session import Session

INCONCLUSIVE = "†"
EXPLORATORY = "‡"

_P_COLUMNS = measure_columns("A p-value: a small one speaks against the model.")
_OVERALL_COLUMN = Column(
    "Overall", "One p-value for all measures and bands, corrected for their number.", ".3f"
)
_TRAINING_COLUMN = Column("Fitted to", "The series from which the model was estimated.")
_MARK_NOTES = {
    INCONCLUSIVE: "Inconclusive: the model does not pass this test on the series it was fitted to.",
    EXPLORATORY: "Exploratory: a region chosen after seeing the data gives p-values that are too "
    "small. Confirm it on other data.",
}
NULL_WORDS = {
    ("residual", "parametric"): "independent draws of the model's shocks",
    ("residual", "resampled"): "the residuals drawn with replacement",
    ("residual", "permutation"): "random permutations of the residuals",
    ("residual", "refit"): "the residuals of the model refitted to series simulated from it",
    ("direct", "parametric"): "series simulated from the fitted model",
    ("direct", "resampled"): "series simulated from the fitted model with resampled residuals",
    ("direct", "permutation"): "random permutations of the series",
    ("direct", "refit"): "series simulated from the fitted model, refitting it in each run",
}


@dataclass(frozen=True, eq=False)
class Finding:
    """A test with its outcome. A discriminant test also has that on the model's own series."""

    test: ModelTest
    outcome: Outcome
    own: Outcome | None = None

    def inconclusive(self, region: Region, measure: int) -> bool:
        if self.test.trained_on is None:
            return False
        own = self.own.of(region) if self.own else None
        return own is None or own.p_values[measure] <= SIGNIFICANCE

    @property
    def rejects(self) -> bool:
        return is_highlighted(self.outcome.overall_p, self.outcome.runs)

    @property
    def conclusive_bands(self) -> list[RegionOutcome]:
        """The bands with a highlighted p-value that counts."""
        return [
            band
            for band in self.outcome.bands
            if any(
                highlighted and not self.inconclusive(band.region, measure)
                for measure, highlighted in enumerate(band.highlighted)
            )
        ]


def finding_of(test: ModelTest, session: Session) -> Finding | None:
    outcome, own = session.result(test), test.own_test
    return Finding(test, outcome, session.result(own) if own else None) if outcome else None


def findings_among(analyses: Iterable[object], session: Session) -> list[Finding]:
    found = (finding_of(test, session) for test in analyses if isinstance(test, ModelTest))
    return [finding for finding in found if finding]


def approach_name(test: ModelTest) -> str:
    return "discriminant test" if test.trained_on else f"{test.approach} approach"


def null_words(test: ModelTest) -> str:
    return NULL_WORDS[test.approach, test.null]


def finding_title(test: ModelTest) -> str:
    fitted = f" fitted to {series_name(test.trained_on)}" if test.trained_on else ""
    return f"{test.model.label}{fitted} on {series_name(test.series)}, {approach_name(test)}"


def p_value_table(finding: Finding) -> Table:
    outcome = finding.outcome
    rows = tuple(
        (_region_cell(found.region), *_p_cells(finding, found)) for found in outcome.regions
    )
    notes = _notes([finding], rows)
    if outcome.left_out_levels:
        levels = level_ranges(outcome.left_out_levels, finding.test.spectrum.levels)
        notes += (f"Left out, because tied values leave no spectrum there: levels {levels}.",)
    notes += tuple(
        f"No usable level or frequency lies in: {region.label}."
        for region in (*BANDS, *outcome.asked)
        if outcome.of(region) is None
    )
    title = f"p-values: {finding_title(finding.test)}"
    return Table(title, (REGION_COLUMN, *_P_COLUMNS), rows, notes)


def region_summary(finding: Finding, region: Region) -> str:
    found = finding.outcome.of(region)
    if found is None:
        return f"{region.label}: no usable level lies there. Choose a taller region."
    values = ", ".join(
        f"{column.heading} {cell.value_text(column)}{'*' * cell.highlighted}"
        for column, cell in zip(_P_COLUMNS, _p_cells(finding, found), strict=True)
    )
    return f"{region.label}. p-values: {values}. {_MARK_NOTES[EXPLORATORY]}"


def interval_table(finding: Finding) -> Table:
    runs = finding.outcome.runs
    rows = tuple(
        (_region_cell(found.region), *(Cell(_interval(p, runs)) for p in found.p_values))
        for found in finding.outcome.regions
    )
    notes = ["Four times the runs halves an interval's width."]
    if any(
        is_highlighted(p, runs) and proportion_interval(p, runs)[1] > SIGNIFICANCE
        for found in finding.outcome.regions
        for p in found.p_values
    ):
        notes.append(
            "A starred p-value's interval passes 0.05 here, because the stars use a narrower, "
            "one-sided margin. More runs would settle it."
        )
    return Table(
        "Monte Carlo 95 % intervals of the p-values",
        (REGION_COLUMN, *measure_columns("Where the p-value would lie with endless runs.")),
        rows,
        tuple(notes),
    )


def null_figure(finding: Finding, region: Region = ALL) -> Figure:
    found = finding.outcome.of(region) or finding.outcome.regions[0]
    shares = np.arange(1, finding.outcome.runs + 1) / finding.outcome.runs
    panels = tuple(
        Panel(
            Axis(name),
            Axis("Share of runs", (0, 1)),
            (
                Line(np.sort(found.simulated[:, measure]), shares, style="steps"),
                Rule(float(found.observed[measure]), vertical=True, role="model"),
            ),
            p_words(found.p_values[measure]),
        )
        for measure, name in enumerate(MEASURE_NAMES)
    )
    where = found.region.label.lower() + (" quantiles" if found.region.band else "")
    return Figure(
        f"Null distributions, {where}",
        (panels[:2], panels[2:]),
        "Each curve is the share of simulated runs at or below a value. The vertical line is the "
        "data's value: the further right, the worse the fit.",
    )


def comparison_tables(findings: Sequence[Finding], regions: Sequence[Region]) -> list[Table]:
    """For tests that share their settings, one table of each of `regions`."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for finding in findings:
        test = finding.test
        settings = (test.null, test.seed, test.spectrum, test.normalised_wl)
        groups[approach_name(test), test.trained_on and test.model, *settings].append(finding)
    return [_comparison(group, region) for group in groups.values() for region in regions]


def _comparison(findings: list[Finding], region: Region) -> Table:
    first = findings[0].test
    names = distinct_names(series for each in findings for series in each.test.series_used)
    rows = []
    for finding in findings:
        test, found = finding.test, finding.outcome.of(region)
        leading = (
            (names[test.series], names[test.trained_on])
            if test.trained_on
            else (test.model.label, names[test.series])
        )
        cells = _p_cells(finding, found) if found else (Cell(None),) * len(MEASURE_NAMES)
        overall = (_overall_cell(finding),) if region == ALL else ()
        rows.append((*map(Cell, leading), *cells, *overall))
    if first.trained_on:
        title = f"Discriminant tests with {first.model.label}"
        columns = (SERIES_COLUMN, _TRAINING_COLUMN, *_P_COLUMNS)
    else:
        title = f"Goodness of fit by the {first.approach} approach"
        columns = (MODEL_COLUMN, SERIES_COLUMN, *_P_COLUMNS)
    return Table(
        f"{title}: {region.band} quantiles",
        (*columns, _OVERALL_COLUMN) if region == ALL else columns,
        tuple(rows),
        _notes(findings, rows),
    )


def _region_cell(region: Region) -> Cell:
    return Cell(region.label if region.band else f"{region.label} (exploratory)")


def _p_cells(finding: Finding, found: RegionOutcome) -> tuple[Cell, ...]:
    cells = []
    for measure, (p, highlighted) in enumerate(zip(found.p_values, found.highlighted, strict=True)):
        doubtful = highlighted and finding.inconclusive(found.region, measure)
        mark = INCONCLUSIVE * doubtful + EXPLORATORY * (not found.region.band)
        detail = (
            f"Monte Carlo 95 % interval {_interval(p, finding.outcome.runs)}. "
            f"The measure itself is {found.observed[measure]:.4g}."
        )
        cells.append(Cell(p, highlighted, mark, detail, is_p_value=True))
    return tuple(cells)


def _overall_cell(finding: Finding) -> Cell:
    doubtful = finding.test.trained_on and finding.rejects and not finding.conclusive_bands
    mark = INCONCLUSIVE if doubtful else ""
    return Cell(finding.outcome.overall_p, finding.rejects, mark, is_p_value=True)


def _interval(p: float, runs: int) -> str:
    return "{:.3f}–{:.3f}".format(*proportion_interval(p, runs))


def _notes(findings: Sequence[Finding], rows: Iterable[tuple[Cell, ...]]) -> tuple[str, ...]:
    test = findings[0].test
    counts = sorted({finding.outcome.runs for finding in findings})
    runs = " to ".join(f"{count:,}" for count in dict.fromkeys((counts[0], counts[-1])))
    marks = "".join(cell.mark for row in rows for cell in row)
    return (
        "* At most 0.05, with a one-sided margin for Monte Carlo error.",
        *(f"{mark} {note}" for mark, note in _MARK_NOTES.items() if mark in marks),
        f"{runs} runs of {null_words(test)}, seed {test.seed}; {spectrum_words(test.spectrum)}"
        f"{'' if test.normalised_wl else '; WL on unnormalised spectra'}.",
    )
