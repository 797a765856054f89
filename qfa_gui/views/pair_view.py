"""How the current series moves with another."""

from dataclasses import replace
from typing import Any

from qfa_gui.views.blocks import Blocks
from qfa_gui.views.view import View
from qfa_gui.widgets.controls import Choice, button, scrolling_column
from qfa_gui.widgets.flow import Flow
from qfa_gui.widgets.slider import Slider, level_slider
from qfa_gui.workspace import Workspace
from qfa_kernel.reporting.content import Block, Figure, Paragraph
from qfa_kernel.reporting.labels import series_name
from qfa_kernel.reporting.pair_content import ASPECTS, Aspect, pair_figure, results
from qfa_kernel.series.selection import SeriesSpec
from qfa_kernel.study.pair_study import PairStudy

_MOST_LAGS = 100
_UNTESTED = Paragraph("Press Test the link to see how much of this could be chance.")


class PairView(View):
    name = "pair"
    title = "Two series"
    purpose = "Whether two series move together, and more in falls or in rises."
    shows = PairStudy

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.partner = Choice[SeriesSpec](
            "With",
            "The second series. It is cut to the dates that it shares with the current one.",
            lambda partner: self._edit(partner=partner),
        )
        self.partner.setMinimumContentsLength(18)
        self.aspect = Choice[Aspect](
            "Show",
            "Coherence: how strong the link is. Phase: which series leads. "
            "Cross-periodogram: the link before smoothing.",
            lambda _: self.update_view(),
            ASPECTS,
        )
        self.lags = Slider(
            "Lags",
            "Fewer lags give a smoother picture; more show finer detail, and more noise",
            (2, _MOST_LAGS),
            1,
            self.update_view,
            lambda: self._edit(max_lag=int(self.lags.value)),
        )
        self.across = level_slider(
            self.update_view, lambda: self._edit(level_bandwidth=self.across.value)
        )
        self.run_button = button(
            "Test the link",
            "Simulate how much coherence unrelated series would show, and compare the two tails",
            self._run,
            primary=True,
        )
        self.verdict, self.table = Blocks(workspace.exporter), Blocks(workspace.exporter)
        self.figure = workspace.exporter.figure_view()
        choices = (("With", self.partner), ("Show", self.aspect))
        self.controls.addLayout(Flow(*choices, self.lags, self.across, self.run_button))
        self.body.addWidget(scrolling_column(self.verdict, self.figure, self.table))

    def refresh(self) -> None:
        study, session = self.document.study, self.document.session
        kept = study.pair_study()
        if kept is None:
            self.show_notice(
                f"{self.purpose}\n\nThis needs a second column or file.",
                ("Add a second file…", self.workspace.data_files.add_file),
                keep_controls=False,
            )
            return
        second = kept.second
        self.partner.set_options({each: series_name(each) for each in study.partners()})
        self.partner.set_value(SeriesSpec(second.dataset, second.column, second.transform))
        self.lags.set_value(kept.max_lag)
        self.across.set_value(kept.level_bandwidth)
        pair, aspect = kept, self.aspect.value
        if self.lags.held or self.across.held:
            pair = replace(kept, max_lag=int(self.lags.value), level_bandwidth=self.across.value)
        self.offer_run(self.run_button, "Test the link", pair)
        result = session.result(pair)

        def show(figure: Figure) -> None:
            blocks: list[Block] = list(results(pair, result)) if result else [_UNTESTED]
            self.verdict.set_blocks([each for each in blocks if isinstance(each, Paragraph)])
            self.table.set_blocks([each for each in blocks if not isinstance(each, Paragraph)])
            self.figure.set_figure(figure)

        self.compute(
            (pair.first, pair.second, pair.spectrum),
            lambda work: pair_figure(pair, session, work, aspect),
            show,
            sliders=(pair, aspect, result and result.runs),
        )

    def _edit(self, **changes: Any) -> None:
        self.document.change(pairing=replace(self.document.study.pairing, **changes))
        self.update_view()

    def _run(self) -> None:
        if pair := self.document.study.pair_study():
            self.workspace.simulations.start([pair])
