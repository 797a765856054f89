"""Drives the window through a lesson's steps."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from qfa_gui.files.study_files import OPENING
from qfa_gui.jobs import Replies
from qfa_gui.learning import operating
from qfa_gui.learning.lesson import SUFFIX, Lesson, Step, read_lesson
from qfa_gui.learning.lesson_panel import LessonPanel
from qfa_gui.views.qfa_view import QfaView
from qfa_gui.views.tabs import VIEWS
from qfa_kernel.errors import QfaError
from qfa_kernel.execution.work import Work
from qfa_kernel.series.importing import read_data
from qfa_kernel.series.selection import SeriesSpec
from qfa_kernel.study import study_file
from qfa_kernel.study.examples import example
from qfa_kernel.study.session import Session
from qfa_kernel.study.study import Study

if TYPE_CHECKING:
    from qfa_gui.main_window import MainWindow


class LessonPlayer:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._workspace = window, window.workspace
        self._document = window.workspace.document
        self.panel = LessonPanel(self.go_to)
        self.lesson: Lesson | None = None
        # The step whose data are open, and the study as the lesson last left it.
        self._opened_by: Step | None = None
        self._session: Session | None = None
        self._contents: object = None

    def choose_file(self) -> None:
        if path := self._workspace.chooser.to_open("Open a lesson", {"Lessons": (SUFFIX,)}):
            self.open(path)

    def open(self, path: Path) -> None:
        try:
            lesson = read_lesson(path)
        except QfaError as error:
            self._workspace.message.show_error(str(error))
        else:
            self.start(lesson)

    def start(self, lesson: Lesson) -> None:
        def begin() -> None:
            self.lesson, self._opened_by = lesson, None
            self._document.load(Study(), name=lesson.title)
            self._note_state()
            self.go_to(0)

        self._when_safe(begin)

    def go_to(self, index: int) -> None:
        """Every step since the data were opened is applied again, so that Back works too."""
        lesson = self.lesson
        assert lesson is not None
        steps = lesson.steps[: index + 1]
        start = max((i for i, step in enumerate(steps) if step.example or step.open), default=0)
        opening = steps[start]

        def show() -> None:
            self.panel.show_step(lesson, index)
            try:
                for step in steps[start:]:
                    self._apply(step, pressing=step is steps[-1])
            except QfaError as error:
                self.panel.problem.show_error(str(error))
            self._note_state()

        def loaded(opened: tuple[Study, Session]) -> None:
            self._opened_by = opening
            self._document.load(*opened, name=lesson.title)
            self._workspace.message.clear()
            show()

        def failed(reason: str) -> None:
            self.panel.show_step(lesson, index)
            self.panel.problem.show_error(reason)

        def load() -> None:
            self._workspace.jobs.start(
                OPENING, lambda work: _study(opening, lesson.folder, work), Replies(loaded, failed)
            )

        is_open = opening is self._opened_by and self._document.session is self._session
        if is_open or not (opening.example or opening.open):
            show()
        else:
            self._when_safe(load)

    def _apply(self, step: Step, *, pressing: bool) -> None:
        window = self._window
        if step.view:
            names = {kind.title.casefold(): name for name, kind in VIEWS.items()}
            if step.view.casefold() not in names:
                raise QfaError(f"There is no view “{step.view}”. There are: {', '.join(names)}.")
            window.show_view(names[step.view.casefold()])
        view = window.tabs.view(window.tabs.current_name)
        for name, value in step.set.items():
            operating.set_control((view, window.sidebar), name, value)
        if step.cell:
            if not isinstance(view, QfaView):
                raise QfaError('A cell can only be chosen in the QFA view: add view = "QFA".')
            view.point = step.cell[0], step.cell[1]
            view.update_view()
        if step.press and pressing:
            operating.press((window.sidebar, view), step.press)

    def _state(self) -> object:
        study = self._document.study
        return study.series, study.models, study.batch_entries, self._document.path

    def _note_state(self) -> None:
        self._session, self._contents = self._document.session, self._state()

    def _when_safe(self, proceed: Callable[[], None]) -> None:
        """What a lesson made by itself is not worth a question. The user's own work is."""
        if self._document.session is self._session and self._state() == self._contents:
            proceed()
        else:
            self._workspace.study_files.when_safe(proceed)


def _study(step: Step, folder: Path, work: Work) -> tuple[Study, Session]:
    if step.example:
        return example(step.example).study(), Session()
    path = folder / step.open
    if path.suffix.lower() == study_file.SUFFIX:
        return study_file.open_study(path)
    imported = work.call(read_data, path)
    if imported.dataset is None:
        raise QfaError(
            f"{imported.questions[0].text} Open the file yourself, save it as a study, and let "
            "the lesson open that."
        )
    series = SeriesSpec(imported.dataset, imported.column, imported.transform)
    series.load()
    return Study((series,)), Session()
