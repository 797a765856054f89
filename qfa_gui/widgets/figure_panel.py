"""One panel of a figure: a pyqtgraph ViewBox that zooms, and the axes and labels around it.

The labels are painted as plain text. pyqtgraph's own read their text as HTML, rescale axes with
SI prefixes, and put legends over the data.
"""

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPen

from qfa_gui.theme import theme
from qfa_gui.widgets.figure_layers import Frame, paint_layer, paint_swatch, rgba_image
from qfa_kernel.reporting.content import Axis, Band, Box, Image, Line, Panel, Rule
from qfa_kernel.reporting.writers.colours import colour_limits, colour_table
from qfa_kernel.reporting.writers.geometry import Span, legend_entries
from qfa_kernel.reporting.writers.text import one_line
from qfa_kernel.reporting.writers.ticks import Ticks, axis_ticks

_TICK = 4
_GAP = 4
_DEEPEST_ZOOM = 1e-5
_Align = Qt.AlignmentFlag
_LEFT = _Align.AlignLeft | _Align.AlignVCenter


class PanelPlot:
    def __init__(self) -> None:
        self.view = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.panel = Panel(Axis(""), Axis(""), ())
        self.home: tuple[Span, Span] = ((0.0, 1.0), (0.0, 1.0))
        self.row = 0
        self.repeats_y = False  # the panel to the left already names this y axis
        self.cursor: tuple[float, float] | None = None
        self.cell = QRectF()  # the panel with its labels
        self.area = QRectF()  # the data alone
        self.set_font(QFont())

    def set_font(self, font: QFont) -> None:
        self._font, self._title_font = QFont(font), QFont(font)
        self._font.setPointSizeF(font.pointSizeF() * 0.93)
        self._title_font.setPointSizeF(self._font.pointSizeF())
        self._title_font.setWeight(QFont.Weight.DemiBold)
        self._metrics = QFontMetricsF(self._font)
        self._line = self._metrics.height()

    def set_panel(self, panel: Panel, home: tuple[Span, Span], keep_zoom: bool) -> None:
        # An axis that was not zoomed follows the new data, as does one zoomed to where it is not.
        ranges = [
            shown if keep_zoom and _is_zoomed(shown, old) and _overlap(shown, new) else new
            for shown, old, new in zip(self.view.viewRange(), self.home, home, strict=True)
        ]
        if panel.image is None or (panel.x.label, panel.y.label) != self._axis_labels():
            self.cursor = None
        self.panel, self.home = panel, home
        (left, right), (bottom, top) = home
        self.view.setLimits(
            xMin=left,
            xMax=right,
            yMin=bottom,
            yMax=top,
            minXRange=(right - left) * _DEEPEST_ZOOM,
            minYRange=(top - bottom) * _DEEPEST_ZOOM,
        )
        self.view.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def _axis_labels(self) -> tuple[str, str]:
        return self.panel.x.label, self.panel.y.label

    @property
    def frame(self) -> Frame:
        x, y = self.view.viewRange()
        return Frame(tuple(x), tuple(y), self.area.width(), self.area.height())

    def position(self, x: float, y: float) -> QPointF:
        return self.area.topLeft() + self.frame.point(x, y)

    def value(self, position: QPointF) -> tuple[float, float]:
        return self.frame.value(position - self.area.topLeft())

    def side_margins(self, height: float) -> QMarginsF:
        """The room that labels need left, right and below, in a cell of about this height."""
        line, panel = self._line, self.panel
        ticks = self._ticks(self.frame.y, height, panel.y.dates, upright=True)
        left = self._widest(ticks) + _TICK + 2 * _GAP
        if panel.y.label and not self.repeats_y:
            left += line + _GAP
        right = line
        if panel.image:
            ticks = self._ticks(colour_limits(panel.image), height, False, upright=True)
            right = 2.5 * line + self._widest(ticks) + _TICK + 3 * _GAP
        return QMarginsF(left, 0, right, _TICK + _GAP + line * (2 if panel.x.label else 1))

    def heading_height(self, width: float) -> float:
        places = self._legend_places(width)
        if places:
            return places[-1][1].bottom() + 2 * _GAP
        return self._line + 2 * _GAP if self.panel.title else self._line / 2 + 1

    def place(self, cell: QRectF, margins: QMarginsF) -> None:
        self.cell, self.area = cell, QRectF(cell.marginsRemoved(margins).toRect())
        self.area.setSize(self.area.size().expandedTo(QRectF(0, 0, 8, 8).size()))
        self.view.setGeometry(self.area)

    def paint(self, painter: QPainter) -> None:
        frame, area, panel = self.frame, self.area, self.panel
        x_ticks = self._ticks(frame.x, area.width(), panel.x.dates, upright=False)
        y_ticks = self._ticks(frame.y, area.height(), panel.y.dates, upright=True)
        painter.save()
        painter.translate(area.topLeft())
        painter.setFont(self._font)
        painter.save()
        painter.setClipRect(QRectF(0, 0, area.width(), area.height()))
        if panel.image is None:
            painter.setPen(theme().colour("grid"))
            for value, _ in y_ticks:
                y = round(float(frame.down(value)))
                painter.drawLine(QLineF(0, y, area.width(), y))
        for layer in sorted(panel.layers, key=lambda layer: not isinstance(layer, Image)):
            paint_layer(painter, frame, layer, over_image=panel.image is not None)
        painter.restore()
        self._paint_x_axis(painter, frame, x_ticks)
        self._paint_upright_axis(painter, frame, y_ticks, -1.0, outwards=-1)
        if not self.repeats_y:
            self._paint_upright_label(painter, panel.y.label, self.cell.left() - area.left() + _GAP)
        if panel.image:
            self._paint_colour_bar(painter, panel.image)
        self._paint_heading(painter)
        painter.restore()

    def _ticks(self, span: Span, length: float, dates: bool, upright: bool) -> Ticks:
        return axis_ticks(*span, length / self._metrics.horizontalAdvance("0"), dates, upright)

    def _widest(self, ticks: Ticks) -> float:
        labels = ["0.0", *(label for _, label in ticks)]
        return max(self._metrics.horizontalAdvance(label) for label in labels)

    def _write(
        self, painter: QPainter, area: QRectF, align: _Align, text: str, colour: str = "text"
    ) -> None:
        metrics = QFontMetricsF(painter.font())
        text = metrics.elidedText(one_line(text), Qt.TextElideMode.ElideRight, area.width() + 1)
        painter.setPen(theme().colour(colour))
        painter.drawText(area, int(align) | int(Qt.TextFlag.TextDontClip), text)

    def _paint_x_axis(self, painter: QPainter, frame: Frame, ticks: Ticks) -> None:
        y, pen = frame.height, QPen(theme().colour("muted"), theme().line_scale)
        first, last = self.cell.left() - self.area.left(), self.cell.right() - self.area.left()
        for value, label in ticks:
            x, width = round(float(frame.across(value))), self._metrics.horizontalAdvance(label)
            painter.setPen(pen)
            painter.drawLine(QLineF(x, y, x, y + _TICK))
            left = max(first, min(x - width / 2, last - width))
            place = QRectF(left, y + _TICK + 1, width, self._line)
            self._write(painter, place, _Align.AlignCenter, label, "secondary_text")
        painter.setPen(pen)
        painter.drawLine(QLineF(-1, y, frame.width, y))
        width = self._metrics.horizontalAdvance(self.panel.x.label)
        width = min(max(width, frame.width), last - first)
        left = max(first, min((frame.width - width) / 2, last - width))
        place = QRectF(left, y + _TICK + 2 + self._line, width, self._line)
        self._write(painter, place, _Align.AlignCenter, self.panel.x.label)

    def _paint_upright_axis(
        self, painter: QPainter, frame: Frame, ticks: Ticks, x: float, outwards: int
    ) -> None:
        pen = QPen(theme().colour("muted"), theme().line_scale)
        painter.setPen(pen)
        painter.drawLine(QLineF(x, 0, x, frame.height))
        for value, label in ticks:
            y, width = round(float(frame.down(value))), self._metrics.horizontalAdvance(label)
            painter.setPen(pen)
            painter.drawLine(QLineF(x, y, x + outwards * _TICK, y))
            left = x + outwards * (_TICK + 3) - (width if outwards < 0 else 0)
            place = QRectF(left, y - self._line / 2, width, self._line)
            self._write(painter, place, _Align.AlignCenter, label, "secondary_text")

    def _paint_upright_label(self, painter: QPainter, text: str, x: float) -> None:
        length = self._metrics.horizontalAdvance(text)
        length = min(max(length, self.area.height()), self.cell.height() - _GAP)
        top = max((self.area.height() - length) / 2, self.cell.top() - self.area.top())
        painter.save()
        painter.translate(x, min(top + length, self.cell.bottom() - self.area.top()))
        painter.rotate(-90)
        self._write(painter, QRectF(0, 0, length, self._line), _Align.AlignCenter, text)
        painter.restore()

    def _paint_colour_bar(self, painter: QPainter, image: Image) -> None:
        height, limits = self.area.height(), colour_limits(image)
        bar = QRectF(
            self.area.width() + round(0.6 * self._line), 0, round(0.8 * self._line), height
        )
        painter.drawImage(bar, rgba_image(colour_table(image.colours)[::-1, None]))
        ticks = self._ticks(limits, height, False, upright=True)
        scale = Frame((0, 1), limits, bar.width(), height)
        self._paint_upright_axis(painter, scale, ticks, bar.right(), outwards=1)
        x = bar.right() + _TICK + self._widest(ticks) + _GAP + 2
        self._paint_upright_label(painter, image.label, x)

    def _legend_places(self, width: float) -> list[tuple[Line | Band | Rule | Box, QRectF]]:
        """Above the data: to the right of the title if all of it fits, else on lines below."""
        entries, line = legend_entries(self.panel), self._line
        widths = [2.6 * line + self._metrics.horizontalAdvance(entry.label) for entry in entries]
        title = QFontMetricsF(self._title_font).horizontalAdvance(self.panel.title)
        x, y = width - sum(widths) + 0.7 * line, 0.0
        if x < (title + line if title else 0):
            x, y = 0.0, line if title else 0.0
        places = []
        for entry, needed in zip(entries, widths, strict=True):
            if x > 0 and x + needed - 0.7 * line > width + 1:
                x, y = 0.0, y + line
            places.append((entry, QRectF(x, y, min(needed, width + line), line)))
            x += needed
        return places

    def _paint_heading(self, painter: QPainter) -> None:
        width, line = self.area.width(), self._line
        painter.translate(0, self.cell.top() - self.area.top() + _GAP)
        for entry, place in self._legend_places(width):
            paint_swatch(painter, QRectF(place.x(), place.y(), 1.5 * line, line), entry)
            text = place.adjusted(1.8 * line, 0, 0, 0)
            self._write(painter, text, _LEFT, entry.label, "secondary_text")
        painter.setFont(self._title_font)
        # A long title may start over the y axis's labels.
        room = self.cell.right() - self.area.left()
        excess = QFontMetricsF(self._title_font).horizontalAdvance(self.panel.title) - room
        shift = min(max(excess, 0), self.area.left() - self.cell.left() - line - _GAP)
        self._write(painter, QRectF(-shift, 0, room + shift, line), _LEFT, self.panel.title)


def _is_zoomed(shown: Span, home: Span) -> bool:
    return shown[1] - shown[0] < (home[1] - home[0]) * (1 - 1e-6)


def _overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]
