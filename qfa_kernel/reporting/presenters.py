"""How each kind of analysis appears in a report and on the command line."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from qfa_kernel.execution.work import Work
from qfa_kernel.reporting import (
    batch_content,
    p_value_content,
    pair_content,
    power_content,
    scan_content,
)
from qfa_kernel.reporting.content import Block, Figure, Paragraph
from qfa_kernel.reporting.labels import spectrum_words
from qfa_kernel.reporting.qfa_content import picture_of, qfa_figure
from qfa_kernel.reporting.verdict import verdict
from qfa_kernel.reporting.writers.export import table_text
from qfa_kernel.study.analysis import Analysis
from qfa_kernel.study.batch import Batch
from qfa_kernel.study.model_test import ModelTest
from qfa_kernel.study.pair_study import PairStudy
from qfa_kernel.study.power_study import PowerStudy
from qfa_kernel.study.regime_scan import RegimeScan
from qfa_kernel.study.session import Session

T = TypeVar("T")


@dataclass(frozen=True)
class Presenter:
    """Each function takes an analysis that has a result in the session."""

    heading: Callable[[Any], str]
    results: Callable[[Any, Session], tuple[Block, ...]]  # paragraphs and tables
    figures: Callable[[Any, Session, Work], tuple[Figure, ...]]
    method: Callable[[Any], str]  # sentences for the report's methods paragraph
    as_json: Callable[[Any, Session], dict[str, Any]]


def _finding(test: ModelTest, session: Session) -> p_value_content.Finding:
    [finding] = p_value_content.findings_among([test], session)
    return finding


def _test_results(test: ModelTest, session: Session) -> tuple[Block, ...]:
    finding = _finding(test, session)
    return (*verdict(finding), p_value_content.p_value_table(finding))


def _test_figures(test: ModelTest, session: Session, work: Work) -> tuple[Figure, ...]:
    picture = picture_of(test, session, work)
    return (
        qfa_figure(picture, "cumulative", "difference"),
        p_value_content.null_figure(_finding(test, session)),
    )


def _test_method(test: ModelTest) -> str:
    compared = (
        "standardised residuals was compared with a flat spectrum (the first 10 residuals of a "
        "model with memory being dropped)"
        if test.approach == "residual"
        else "series was compared with the mean of those of the simulated series"
    )
    return (
        f"In the {p_value_content.approach_name(test)}, the {spectrum_words(test.spectrum)} of "
        f"the {compared}; the null distribution came from {p_value_content.null_words(test)}."
    )


def _test_json(test: ModelTest, session: Session) -> dict[str, Any]:
    finding = _finding(test, session)
    outcome = finding.outcome
    found = {
        "approach": "discriminant" if test.trained_on else test.approach,
        "runs": outcome.runs,
        "seed": test.seed,
        "p_values": outcome.p_values,
        "overall_p": outcome.overall_p,
        "left_out_levels": list(outcome.left_out_levels),
        "verdict": " ".join(paragraph.text for paragraph in verdict(finding)),
    }
    return found | ({"training_p_values": finding.own.p_values} if finding.own else {})


def _of_result(present: Callable[[Any, Any], T]) -> Callable[[Any, Session], T]:
    return lambda analysis, session: present(analysis, session.result(analysis))


PRESENTERS: dict[type, Presenter] = {
    ModelTest: Presenter(
        p_value_content.finding_title, _test_results, _test_figures, _test_method, _test_json
    ),
    **{
        kind: Presenter(
            content.heading,
            _of_result(content.results),
            content.figures,
            content.method,
            _of_result(content.as_json),
        )
        for kind, content in (
            (PowerStudy, power_content),
            (PairStudy, pair_content),
            (RegimeScan, scan_content),
            (Batch, batch_content),
        )
    },
}


def results_text(analysis: Analysis[Any], session: Session) -> str:
    return blocks_text(PRESENTERS[type(analysis)].results(analysis, session))


def blocks_text(blocks: Iterable[Block]) -> str:
    """Paragraphs and tables for a terminal."""
    return "\n\n".join(
        textwrap.fill(block.text, 100) if isinstance(block, Paragraph) else table_text(block)
        for block in blocks
        if not isinstance(block, Figure)
    )
