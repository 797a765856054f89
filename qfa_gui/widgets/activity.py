"""A long job in the status bar: progress, time left and Stop."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from qfa_gui.widgets.controls import button, described, label, row
from qfa_kernel.execution.timing import ProgressClock
from qfa_kernel.execution.work import Progress


class Activity(QWidget):
    stop_requested = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.stopping = False
        self.bar = described(QProgressBar(), f"Progress of the {name}", f"How far the {name} is")
        self.bar.setTextVisible(False)
        self.bar.setFixedSize(160, 14)
        self.words = label()
        self.words.setWordWrap(False)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.stop_button = button(
            "Stop", f"Stop the {name} and keep what is done", self.stop_requested.emit
        )
        layout = row(self.stop_button, self.bar, self.words)
        layout.setStretchFactor(self.words, 1)
        self.setLayout(layout)
        self._clock = ProgressClock()
        self.hide()

    def begin(self, text: str) -> None:
        self.stopping = False
        self._clock = ProgressClock()
        self.bar.setRange(0, 0)
        self.words.setText(text)
        self.show()

    def show_progress(self, progress: Progress) -> None:
        self.bar.setRange(0, progress.total)
        self.bar.setValue(progress.done)
        self.words.setText(self._clock.describe(progress))

    def show_stopping(self) -> None:
        self.begin("Stopped. Working out the result of the runs so far…")
        self.stopping = True

    def end(self) -> None:
        self.stopping = False
        self.hide()
