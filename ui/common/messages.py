"""Shows messages in QGIS's message bar, the one place where errors are put on the screen."""

from __future__ import annotations

import html
import traceback

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgsMessageBar, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QLabel

from ...i18n import tr
from .widgets import as_plain

_LOG_TAB = "Substation Planner"
_BRIEF_S = 8
_UNTIL_CLOSED = 0  # to the message bar, a duration of 0 s means no time limit


class Messages:
    """Shows one message at a time, so that an error does not outlive its correction."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar
        self._shown: QgsMessageBarItem | None = None

    def success(self, text: str) -> None:
        """Say for a few seconds that something has worked."""
        self._show(text, Qgis.MessageLevel.Success, _BRIEF_S)

    def note(self, text: str) -> None:
        """Show a piece of information for a few seconds."""
        self._show(text, Qgis.MessageLevel.Info, _BRIEF_S)

    def warning(self, text: str) -> None:
        """Show a warning until it is closed or replaced."""
        self._show(text, Qgis.MessageLevel.Warning, _UNTIL_CLOSED)

    def error(self, text: str) -> None:
        """Show an error until it is closed or replaced."""
        self._show(text, Qgis.MessageLevel.Critical, _UNTIL_CLOSED)

    def fault(self, error: BaseException) -> None:
        """Report a defect of the plugin, not a mistake of the user, and log its traceback."""
        lines = traceback.format_exception(type(error), error, error.__traceback__)
        QgsMessageLog.logMessage(html.escape("".join(lines)), _LOG_TAB, Qgis.MessageLevel.Critical)
        text = tr(
            "The plugin met a fault of its own ({error!r}). Your layers are unchanged. "
            "Please report it with the text in View ▸ Panels ▸ Log Messages."
        )
        self.error(text.format(error=error))

    def clear(self) -> None:
        """Remove the plugin's last message, if the bar still shows it."""
        shown, self._shown = self._shown, None
        if shown is not None and not sip.isdeleted(shown) and shown in self._bar.items():
            self._bar.popWidget(shown)

    def clear_error(self) -> None:
        """Remove the plugin's last message if it is an error."""
        shown = self._shown
        if shown and not sip.isdeleted(shown) and shown.level() == Qgis.MessageLevel.Critical:
            self.clear()

    def _show(self, text: str, level: Qgis.MessageLevel, seconds: int) -> None:
        self.clear()
        # The bar's own text is HTML and one line high. This label is neither.
        label = as_plain(_WideLabel(), text)
        self._shown = QgsMessageBarItem(label, level, seconds)
        label.setParent(self._shown)  # or Python would delete it
        self._shown.layout().setStretchFactor(label, 1000)  # it takes all the spare width
        self._bar.pushItem(self._shown)


class _WideLabel(QLabel):
    """A wrapping label that asks for the height it needs at a third of the window's width.

    An ordinary wrapping label asks for the height that a narrow column would need.
    """

    def sizeHint(self) -> QSize:
        width = max(self.window().width() // 3, 200)
        return QSize(width, self.heightForWidth(width))
