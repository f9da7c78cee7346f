"""Small widgets and layouts that several parts of the panel, the plugin's dock window, use."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

# The least width of the label that begins a row, in characters, so that the rows line up.
LABEL_CHARS = 11


def row(*widgets: QWidget, label: str = "") -> QWidget:
    """Return a widget that holds `widgets` side by side, after an optional label.

    The first takes the spare width. If it is a push button, all share the width equally.
    """
    holder = QWidget()
    line = QHBoxLayout(holder)
    line.setContentsMargins(0, 0, 0, 0)
    if label:
        caption = QLabel(label)
        line.addWidget(caption)
        caption.setMinimumWidth(LABEL_CHARS * holder.fontMetrics().averageCharWidth())
    for widget in widgets:
        stretches = widget is widgets[0] or isinstance(widgets[0], QPushButton)
        line.addWidget(widget, 1 if stretches else 0)
    return holder


def push_button(text: str, tip: str, icon: str = "") -> QPushButton:
    """Return a button with a tooltip. `icon` names an icon of QGIS's theme."""
    button = QPushButton(QgsApplication.getThemeIcon(icon), text) if icon else QPushButton(text)
    button.setToolTip(tip)
    return button


def tool_button(icon: str, text: str = "", tip: str = "") -> QToolButton:
    """Return a flat button that shows an icon of QGIS's theme, with any text beside it."""
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setText(text)
    button.setToolTip(tip)
    button.setAutoRaise(True)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def choice(tip: str) -> QComboBox:
    """Return an empty drop-down list with a tooltip, sized to fit the panel."""
    box = QComboBox()
    box.setToolTip(tip)
    fit_in_panel(box)
    return box


def bold(widget: QWidget) -> QWidget:
    """Make the widget's font bold, and return the widget."""
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)
    return widget


def set_italic(widget: QWidget, is_italic: bool) -> None:
    """Show a widget's text in italics, as a guess is shown, or upright."""
    font = widget.font()
    if font.italic() != is_italic:
        font.setItalic(is_italic)
        widget.setFont(font)


def plain_label(text: str = "") -> QLabel:
    """Return a wrapping, selectable label that never takes users' text for HTML."""
    return as_plain(QLabel(), text)


def as_plain(label: QLabel, text: str) -> QLabel:
    """Make `label` wrap and show `text` as selectable plain text, and return it."""
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    label.setText(text)
    return label


def stack(parent: QWidget, *widgets: QWidget, margin: int = 0) -> QVBoxLayout:
    """Lay widgets out tightly in `parent`, one above the other, and return the layout."""
    column = QVBoxLayout(parent)
    column.setContentsMargins(margin, margin, margin, margin)
    column.setSpacing(3)
    for widget in widgets:
        column.addWidget(widget)
    return column


def section(title: str, *widgets: QWidget, folded: bool = False) -> QgsCollapsibleGroupBoxBasic:
    """Return a titled box of widgets, one above the other, that the user can fold away."""
    box = QgsCollapsibleGroupBoxBasic(title)
    # One child, because unfolding shows every child, also those that a form has hidden.
    content = QWidget()
    stack(content, *widgets)
    stack(box, content, margin=4)
    box.setCollapsed(folded)
    return box


def debounce_timer(parent: QObject, action: Callable[[], None], pause_ms: int = 300) -> QTimer:
    """Return a timer that calls `action` once, `pause_ms` after the last time it was started."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(pause_ms)
    timer.timeout.connect(action)
    return timer


def fit_in_panel(widget: QWidget) -> None:
    """Let the panel set a widget's width, and let the mouse wheel scroll past it."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    widget.setMinimumWidth(70)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


class _WheelGuard(QObject):
    """Keeps the mouse wheel from changing the value of a widget that does not have the focus."""

    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()
            return True
        return False
