from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

_MORE_THAN_WIDGETS_NEST = 30


def finish_layouts():
    """A change of size climbs one parent with each delivery, so a timed wait can end midway."""
    for _ in range(_MORE_THAN_WIDGETS_NEST):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
