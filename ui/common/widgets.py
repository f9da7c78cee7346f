"""Small pieces that several parts of the panel are made of."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QObject, Qt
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


def row(*widgets: QWidget, label: str = "") -> QWidget:
    """Widgets side by side. The first takes the spare width, unless all are push buttons."""
    holder = QWidget()
    line = QHBoxLayout(holder)
    line.setContentsMargins(0, 0, 0, 0)
    if label:
        line.addWidget(caption := QLabel(label))
        caption.setMinimumWidth(11 * holder.fontMetrics().averageCharWidth())
    for widget in widgets:
        line.addWidget(widget, int(widget is widgets[0] or isinstance(widgets[0], QPushButton)))
    return holder


def push_button(text: str, tip: str, icon: str = "") -> QPushButton:
    button = QPushButton(QgsApplication.getThemeIcon(icon), text) if icon else QPushButton(text)
    button.setToolTip(tip)
    return button


def tool_button(icon: str, text: str = "", tip: str = "") -> QToolButton:
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setText(text)
    button.setToolTip(tip)
    button.setAutoRaise(True)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def choice(tip: str) -> QComboBox:
    box = QComboBox()
    box.setToolTip(tip)
    fit_in_panel(box)
    return box


def bold(label: QLabel) -> QLabel:
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


def plain_label(text: str = "") -> QLabel:
    """A wrapping, selectable label that never takes users' text for HTML."""
    return as_plain(QLabel(), text)


def as_plain(label: QLabel, text: str) -> QLabel:
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    label.setText(text)
    return label


def stack(parent: QWidget, *widgets: QWidget, margin: int = 0) -> QVBoxLayout:
    """Lay widgets out one above the other, tightly."""
    column = QVBoxLayout(parent)
    column.setContentsMargins(margin, margin, margin, margin)
    column.setSpacing(3)
    for widget in widgets:
        column.addWidget(widget)
    return column


def section(title: str, *widgets: QWidget, folded: bool = False) -> QgsCollapsibleGroupBoxBasic:
    box = QgsCollapsibleGroupBoxBasic(title)
    # One child, because unfolding shows every child, also those that a form has hidden.
    content = QWidget()
    stack(content, *widgets)
    stack(box, content, margin=4)
    box.setCollapsed(folded)
    return box


def fit_in_panel(widget: QWidget) -> None:
    """Let the panel set a widget's width, and let the mouse wheel scroll past it."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    widget.setMinimumWidth(70)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


class _WheelGuard(QObject):
    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()
            return True
        return False
