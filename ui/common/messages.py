"""The message bar: the one place where errors become words on the screen."""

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

_TITLE = "Substation Planner"


class Messages:
    """Shows one message at a time, so that an error does not outlive its correction."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar
        self._shown: QgsMessageBarItem | None = None

    def success(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Success, 8)

    def note(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Info, 8)

    def warning(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Warning, 0)

    def error(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Critical, 0)

    def fault(self, error: BaseException) -> None:
        """An error that is ours, not the user's. Its traceback goes to the log."""
        lines = traceback.format_exception(type(error), error, error.__traceback__)
        QgsMessageLog.logMessage(html.escape("".join(lines)), _TITLE, Qgis.MessageLevel.Critical)
        text = tr(
            "The plugin met a fault of its own ({error!r}). Your layers are unchanged. "
            "Please report it with the text in View ▸ Panels ▸ Log Messages."
        )
        self.error(text.format(error=error))

    def clear(self) -> None:
        shown, self._shown = self._shown, None
        if shown is not None and not sip.isdeleted(shown) and shown in self._bar.items():
            self._bar.popWidget(shown)

    def _show(self, text: str, level: Qgis.MessageLevel, seconds: int) -> None:
        self.clear()
        # The bar's own text is HTML and one line high. This label is neither.
        label = as_plain(_WideLabel(), text)
        self._shown = QgsMessageBarItem(label, level, seconds)
        label.setParent(self._shown)  # or Python would delete it
        self._shown.layout().setStretchFactor(label, 1000)
        self._bar.pushItem(self._shown)


class _WideLabel(QLabel):
    """A wrapping label otherwise asks for the height that a narrow column would need."""

    def sizeHint(self) -> QSize:
        width = max(self.window().width() // 3, 200)
        return QSize(width, self.heightForWidth(width))
