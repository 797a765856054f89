import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QStyleHints
from PySide6.QtWidgets import QLabel, QPushButton, QTabWidget, QVBoxLayout, QWidget

from qfa_gui.theme import theme
from qfa_kernel.locations import resource_path


@pytest.fixture
def look(qapp):
    yield theme()
    theme().set_mode("system")
    theme().set_presentation(False)


def luminance(colour):
    """As WCAG 2 defines it."""
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour.getRgbF()]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def contrast(look, first, second):
    low, high = sorted(luminance(look.colour(name)) for name in (first, second))
    return (high + 0.05) / (low + 0.05)


@pytest.mark.parametrize("mode", ["light", "dark"])
def test_text_is_readable_on_every_background(look, mode):
    look.set_mode(mode)
    tints = [f"{name}_background" for name in ("warning", "error", "info", "highlight")]
    for background in ("window", "base", *tints):
        assert contrast(look, "text", background) >= 7
        assert contrast(look, "secondary_text", background) >= 4.5
    assert contrast(look, "on_primary", "primary") >= 4.5
    for role in ("data", "model", "accent", "muted"):
        assert contrast(look, role, "base") >= 3


def test_open_widgets_follow_mode_and_presentation(look, qtbot):
    look.set_mode("light")
    tabs, label = QTabWidget(), QLabel("text")
    qtbot.addWidget(tabs)
    tabs.addTab(label, "tab")
    tabs.show()
    size = label.font().pointSizeF()
    with qtbot.waitSignal(look.changed):
        look.set_mode("dark")
    assert (look.mode, look.dark) == ("dark", True)
    qtbot.waitUntil(lambda: label.palette().windowText().color() == look.colour("text"))
    with qtbot.waitSignal(look.changed):
        look.set_presentation(True)
    qtbot.waitUntil(lambda: min(w.font().pointSizeF() for w in (label, tabs.tabBar())) > 1.3 * size)
    look.set_presentation(False)
    qtbot.waitUntil(lambda: label.font().pointSizeF() == size)


def test_only_system_mode_follows_the_system(look, qapp, monkeypatch):
    look.set_mode("light")
    monkeypatch.setattr(QStyleHints, "colorScheme", lambda hints: Qt.ColorScheme.Dark)
    qapp.styleHints().colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert not look.dark
    look.set_mode("system")
    assert look.dark
    monkeypatch.setattr(QStyleHints, "colorScheme", lambda hints: Qt.ColorScheme.Light)
    qapp.styleHints().colorSchemeChanged.emit(Qt.ColorScheme.Light)
    assert not look.dark


def test_the_main_action_stands_out(look, qtbot):
    page, main, other = QWidget(), QPushButton(), QPushButton()
    qtbot.addWidget(page)
    main.setProperty("primary", True)
    column = QVBoxLayout(page)
    column.addWidget(main)
    column.addWidget(other)
    page.show()
    accents = (look.colour("primary"), look.colour("primary_hover"))
    assert main.grab().toImage().pixelColor(main.rect().center()) in accents
    assert other.grab().toImage().pixelColor(other.rect().center()) not in accents


def test_the_icon_is_large_and_has_clear_corners():
    icon = QImage(str(resource_path("icon.png")))
    assert (icon.width(), icon.height(), icon.pixelColor(0, 0).alpha()) == (512, 512, 0)


def test_the_window_loads_no_heavy_library_to_draw_or_export():
    code = (
        "import sys, qfa_gui.widgets.figure_view, qfa_gui.widgets.table_view,"
        "qfa_kernel.reporting.writers.export;"
        "print(*{'matplotlib', 'reportlab', 'docx', 'xlsxwriter', 'scipy'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert result.stdout.strip() == b""
