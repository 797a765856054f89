"""A column of paragraphs, tables and figures."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from qfa_gui.files.exporting import Exporter
from qfa_gui.widgets.controls import label
from qfa_gui.widgets.figure_view import FigureView
from qfa_gui.widgets.table_view import TableView
from qfa_kernel.reporting.content import Block, Figure, Paragraph, Table


class Blocks(QWidget):
    """Widgets are reused from one update to the next, so that arriving runs do not flicker."""

    def __init__(self, exporter: Exporter) -> None:
        super().__init__()
        self._exporter = exporter
        self.blocks: Sequence[Block] = ()
        self.widgets: list[QWidget] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setAlignment(Qt.AlignmentFlag.AlignTop)

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def text(self) -> str:
        return " ".join(block.text for block in self.blocks if isinstance(block, Paragraph))

    def set_blocks(self, blocks: Sequence[Block]) -> None:
        earlier, self.blocks = self.blocks, blocks
        reusable = 0
        while reusable < min(len(earlier), len(blocks)) and _kind(earlier[reusable]) == _kind(
            blocks[reusable]
        ):
            reusable += 1
        while len(self.widgets) > reusable:
            spare = self.widgets.pop()
            spare.hide()
            spare.deleteLater()
        for index, block in enumerate(blocks):
            if index >= reusable:
                self.widgets.append(self._widget_for(block))
                self._layout.addWidget(self.widgets[index])
            elif block == earlier[index]:
                continue
            _fill(self.widgets[index], block)

    def _widget_for(self, block: Block) -> QWidget:
        if isinstance(block, Table):
            return self._exporter.table_view()
        if isinstance(block, Figure):
            return self._exporter.figure_view()
        text = label(strong=block.strong)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        return text


def _kind(block: Block) -> object:
    return type(block), isinstance(block, Paragraph) and block.strong


def _fill(widget: QWidget, block: Block) -> None:
    if isinstance(widget, TableView) and isinstance(block, Table):
        widget.set_table(block)
    elif isinstance(widget, FigureView) and isinstance(block, Figure):
        widget.set_figure(block)
    elif isinstance(widget, QLabel) and isinstance(block, Paragraph):
        widget.setText(block.text)
