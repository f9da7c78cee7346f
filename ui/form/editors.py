"""One widget for one setting, made from the setting's own declaration."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ...core.inputs.parsing.table import find_field
from ...core.study.fields import NO_DEFAULT, Choice, Flag, Number
from ...i18n import tr
from ..common.widgets import fit_in_panel
from ..sources.layer_files import crs_text

_DECIMALS = 12


@dataclass(frozen=True)
class Editor:
    widget: QWidget
    get: Callable[[], Any]
    set: Callable[[Any], None]
    changed: Any


def make_editor(field: dataclasses.Field) -> Editor:
    rule = field.metadata["rule"]
    if isinstance(rule, Number):
        editor = _number(rule, field.metadata["unit"], field.default)
    elif isinstance(rule, Choice):
        editor = _choice(rule)
    elif isinstance(rule, Flag):
        tick = QCheckBox()
        editor = Editor(tick, tick.isChecked, tick.setChecked, tick.toggled)
    elif field.name == "crs":
        editor = _crs()
    elif field.name.endswith("_field"):
        editor = _field()
    else:
        line = QLineEdit()
        blank = None if field.default is None else ""
        editor = Editor(line, lambda: line.text() or blank, line.setText, line.textChanged)
    editor.widget.setObjectName(field.name)
    editor.widget.setToolTip(field.metadata["tip"])
    editor.set("" if field.default is NO_DEFAULT else field.default)
    fit_in_panel(editor.widget)
    return editor


class _NumberBox(QgsDoubleSpinBox):
    """Keeps every digit of a study's value, and shows no trailing zeros."""

    def textFromValue(self, value: float) -> str:
        decimals = len(f"{value:.{_DECIMALS}f}".rstrip("0").partition(".")[2])
        digits = len(f"{value:.12g}".partition(".")[2])
        shown = decimals if "e" in f"{value:.12g}" else digits
        return str(self.locale().toString(value, "f", shown)).replace(
            self.locale().groupSeparator(), ""
        )


def _number(rule: Number, unit: str, default: Any) -> Editor:
    box, factor = _NumberBox(), 100 if unit == "%" else 1
    box.setDecimals(0 if rule.whole else _DECIMALS)
    box.setRange(0 if default is None else rule.low * factor, rule.high * factor)
    box.setSingleStep(0.05 if rule.high * factor <= 10 and not rule.whole else 1)
    box.setSuffix(f" {unit}" if unit else "")
    box.setClearValue((default or 0) * factor, tr("None") if default is None else "")
    box.setKeyboardTracking(False)

    def get() -> float | None:
        value = float(f"{box.value() / factor:.14g}")
        return None if default is None and not value else value

    return Editor(box, get, lambda value: box.setValue((value or 0) * factor), box.valueChanged)


def _choice(rule: Choice) -> Editor:
    box = QComboBox()
    for key, label in rule.labels.items():
        box.addItem(label, key)
    return Editor(
        box,
        box.currentData,
        lambda key: box.setCurrentIndex(box.findData(key)),
        box.currentIndexChanged,
    )


def _field() -> Editor:
    box = QgsFieldComboBox()
    box.setAllowEmptyFieldName(True)

    def choose(name: str | None) -> None:
        box.setField(find_field(name, box.fields().names()) or "" if name else "")

    return Editor(box, lambda: box.currentField() or None, choose, box.fieldChanged)


def _crs() -> Editor:
    box = QgsProjectionSelectionWidget()
    box.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    box.setNotSetText(tr("Not set"))

    def choose(text: str | None) -> None:
        box.setCrs(QgsCoordinateReferenceSystem(text or ""))

    return Editor(box, lambda: crs_text(box.crs()), choose, box.crsChanged)
