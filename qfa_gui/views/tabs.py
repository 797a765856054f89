"""The tabs. A view is built when first shown, which keeps the start quick."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QTabWidget, QToolButton, QVBoxLayout, QWidget

from qfa_gui.views.batch_view import BatchView
from qfa_gui.views.compare_view import CompareView
from qfa_gui.views.generator_view import GeneratorView
from qfa_gui.views.pair_view import PairView
from qfa_gui.views.power_view import PowerView
from qfa_gui.views.qfa_view import QfaView
from qfa_gui.views.scan_view import ScanView
from qfa_gui.views.series_view import SeriesView
from qfa_gui.views.smooth_view import SmoothView
from qfa_gui.views.tests_view import TestsView
from qfa_gui.views.view import View
from qfa_gui.widgets.controls import described
from qfa_gui.workspace import Workspace

BASIC_VIEWS: tuple[type[View], ...] = (SeriesView, QfaView, TestsView, CompareView, PowerView)
# These get a tab only once they are asked for, to keep the basic path clear.
FURTHER_VIEWS: tuple[type[View], ...] = (SmoothView, PairView, ScanView, BatchView, GeneratorView)
VIEWS = {kind.name: kind for kind in (*BASIC_VIEWS, *FURTHER_VIEWS)}


def view_of(analysis: object) -> str:
    return next(name for name, kind in VIEWS.items() if kind.shows is type(analysis))


class Tabs(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._pages: dict[str, QWidget] = {}
        self._views: dict[str, View] = {}
        self.setAccessibleName("Views")
        for kind in BASIC_VIEWS:
            self._page(kind.name)
        menu = QMenu(self)
        menu.setToolTipsVisible(True)
        for kind in FURTHER_VIEWS:
            action = menu.addAction(kind.title, partial(self.show_view, kind.name))
            action.setToolTip(kind.purpose)
        self.more_button = described(QToolButton(), "More views", "Further kinds of analysis")
        self.more_button.setText("More analyses")
        self.more_button.setAutoRaise(True)
        self.more_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more_button.setMenu(menu)
        self.setCornerWidget(self.more_button, Qt.Corner.TopRightCorner)
        self.currentChanged.connect(lambda: self.view(self.current_name))

    @property
    def current_name(self) -> str:
        return list(self._pages)[self.currentIndex()]

    def view(self, name: str) -> View:
        if name not in self._views:
            self._views[name] = VIEWS[name](self._workspace)
            layout = QVBoxLayout(self._page(name))
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(self._views[name])
        return self._views[name]

    def show_view(self, name: str) -> None:
        self.view(name)
        self.setCurrentWidget(self._page(name))

    def _page(self, name: str) -> QWidget:
        if name not in self._pages:
            self._pages[name] = QWidget()
            index = self.addTab(self._pages[name], VIEWS[name].title)
            self.setTabToolTip(index, VIEWS[name].purpose)
        return self._pages[name]
