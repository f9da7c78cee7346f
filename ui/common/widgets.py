"""Small pieces that several parts of the panel are made of."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QToolButton, QWidget

from ..form.editors import fit_in_panel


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
