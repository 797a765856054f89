"""Laying out a figure's panels, and keeping their picture until it changes."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView

from qfa_gui.theme import theme
from qfa_gui.widgets.figure_panel import PanelPlot
from qfa_kernel.reporting.content import Figure
from qfa_kernel.reporting.writers.geometry import panel_limits

_NO_FIGURE = Figure("", ())


class FigureCanvas(QGraphicsView):
    def __init__(self) -> None:
        super().__init__()
        self.plots: list[PanelPlot] = []
        self._made: list[PanelPlot] = []  # kept for reuse, so that a new figure builds nothing
        self._figure = _NO_FIGURE
        self._picture: QPixmap | None = None
        self._laid_out = False
        self._syncing = False
        self.setScene(QGraphicsScene(self))
        self.setFrameShape(QGraphicsView.Shape.NoFrame)
        self.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        theme().changed.connect(self._invalidate)

    def set_figure(self, figure: Figure | None, keep_zoom: bool) -> None:
        figure = figure or _NO_FIGURE
        same_layout = list(map(len, figure.rows)) == list(map(len, self._figure.rows))
        self._figure = figure
        while len(self._made) < len(figure.panels):
            plot = PanelPlot()
            self.scene().addItem(plot.view)
            plot.view.sigRangeChanged.connect(self._follow_zoom)
            self._made.append(plot)
        self.plots = self._made[: len(figure.panels)]
        places = [(r, c) for r, row in enumerate(figure.rows) for c in range(len(row))]
        self._syncing = True
        for plot, (r, c), home in zip(self.plots, places, panel_limits(figure), strict=True):
            row = figure.rows[r]
            plot.row, plot.repeats_y = r, c > 0 and row[c - 1].y == row[c].y
            plot.set_panel(row[c], home, keep_zoom and same_layout)
            if not same_layout:
                plot.cursor = None
        self._syncing = False
        self._invalidate()

    def reset_zoom(self) -> None:
        for plot in self.plots:
            plot.view.setRange(xRange=plot.home[0], yRange=plot.home[1], padding=0)

    def _follow_zoom(self, view: pg.ViewBox) -> None:
        if self._syncing:
            return
        self._syncing = True
        for source in (plot for plot in self.plots if plot.view is view):
            for plot in self.plots:
                if plot is not source and (plot.row, plot.panel.y) == (source.row, source.panel.y):
                    plot.view.setYRange(*source.frame.y, padding=0)
        self._syncing = False
        self._invalidate()

    def _invalidate(self) -> None:
        self._picture, self._laid_out = None, False
        self.viewport().update()

    def lay_out(self) -> None:
        """Line up the panels' data areas and give them the figure's proportions."""
        if self._laid_out or not self.plots:
            return
        self._syncing = True
        figure, size = self._figure, self.viewport().size()
        rows = [[plot for plot in self.plots if plot.row == r] for r in range(len(figure.rows))]
        shares = [height / sum(figure.heights()) for height in figure.heights()]
        margins = {}
        for plot in self.plots:
            plot.set_font(self.font())
            margins[plot] = plot.side_margins(shares[plot.row] * size.height())
        for plot in self.plots:
            column = rows[plot.row].index(plot)
            above = [
                row[column]
                for row in rows
                if row and (column == 0 or len(row) == len(rows[plot.row]))
            ]
            margins[plot].setLeft(max(margins[other].left() for other in above))

        widths, tops, bottoms = {}, [], []
        for r, row in enumerate(rows):
            free = size.width() - sum(margins[p].left() + margins[p].right() for p in row)
            for plot, width in zip(row, figure.widths(r), strict=True):
                widths[plot] = max(free, 0) * width / sum(figure.widths(r))
            tops.append(max((plot.heading_height(widths[plot]) for plot in row), default=0))
            bottoms.append(max((margins[plot].bottom() for plot in row), default=0))

        free, y = max(size.height() - sum(tops) - sum(bottoms), 0), 0.0
        for row, share, top, bottom in zip(rows, shares, tops, bottoms, strict=True):
            x, height = 0.0, top + share * free + bottom
            for plot in row:
                margins[plot].setTop(top)
                margins[plot].setBottom(bottom)
                width = margins[plot].left() + widths[plot] + margins[plot].right()
                plot.place(QRectF(x, y, width, height), margins[plot])
                x += width
            y += height
        self._syncing, self._laid_out = False, True

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture.devicePixelRatio() != ratio:
            self.lay_out()
            picture = QPixmap(self.viewport().size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(theme().colour("base"))
            with QPainter(picture) as picture_painter:
                for plot in self.plots:
                    plot.paint(picture_painter)
            self._picture = picture
        painter.drawPixmap(0, 0, self._picture)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setSceneRect(QRectF(self.viewport().rect()))
        self._invalidate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._invalidate()
