"""The panels stacked, with the Test button always in sight."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from qfa_gui.panels.data_panel import DataPanel
from qfa_gui.panels.model_panel import ModelPanel
from qfa_gui.panels.testing_panel import TestingPanel
from qfa_gui.widgets.controls import scrolling
from qfa_gui.workspace import Workspace


class Sidebar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.data = DataPanel(workspace)
        self.model = ModelPanel(workspace)
        self._content = QWidget()
        stack = QVBoxLayout(self._content)
        for widget in (self.data, _rule(), self.model):
            stack.addWidget(widget)
        stack.addStretch()
        self._area = scrolling(self._content)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._content.installEventFilter(self)
        self.testing = TestingPanel(workspace)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._area, 1)
        layout.addWidget(_rule())
        layout.addWidget(self.testing)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A scroll area would otherwise shrink sideways over its content and clip it.
        if event.type() == QEvent.Type.LayoutRequest:
            bar = self._area.verticalScrollBar().sizeHint().width()
            self._area.setMinimumWidth(self._content.minimumSizeHint().width() + bar)
        return False


def _rule() -> QFrame:
    return QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
