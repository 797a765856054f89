"""The panels stacked, with the Test button always in sight."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel, QVBoxLayout, QWidget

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
        self.testing = TestingPanel(workspace)
        self._captions = [self.data.kept.title, self.model.kept.title, *_captions(self._content)]
        self._captions += _captions(self.testing)
        self._content.installEventFilter(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._area, 1)
        layout.addWidget(_rule())
        layout.addWidget(self.testing)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._line_up_fields()
            # A scroll area would otherwise shrink sideways over its content and clip it.
            bar = self._area.verticalScrollBar().sizeHint().width()
            self._area.setMinimumWidth(self._content.minimumSizeHint().width() + bar)
        return False

    def _line_up_fields(self) -> None:
        widest = max(each.fontMetrics().horizontalAdvance(each.text()) for each in self._captions)
        for each in self._captions:
            each.setMinimumWidth(widest + 1)


def _captions(panel: QWidget) -> list[QLabel]:
    items = (
        form.itemAt(row, QFormLayout.ItemRole.LabelRole)
        for form in panel.findChildren(QFormLayout)
        for row in range(form.rowCount())
    )
    return [label for item in items if item and isinstance(label := item.widget(), QLabel)]


def _rule() -> QFrame:
    return QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
