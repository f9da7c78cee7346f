"""Makes the widget that edits one setting of a study (the settings of a run).

Each setting is a dataclass field whose metadata declares its unit, its tooltip and its "rule",
which is the kind and range of value that it accepts. The widget follows from that declaration.
"""

from __future__ import annotations

import dataclasses
import re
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
from .typed_numbers import number_text, typed_number

# A spin box rounds its value to its number of decimals. This many leave a study's values intact.
_DECIMALS = 12


@dataclass(frozen=True)
class Editor:
    """A widget, with one way to use it whatever its type.

    `get` and `set` read and write the value as the study stores it. `changed` is the widget's
    signal for a new value.
    """

    widget: QWidget
    get: Callable[[], Any]
    set: Callable[[Any], None]
    changed: Any


def make_editor(field: dataclasses.Field) -> Editor:
    """Return the editor that suits a setting's declaration, showing the setting's default."""
    rule = field.metadata["rule"]
    if isinstance(rule, Number):
        editor = _number_editor(rule, field.metadata["unit"], field.default)
    elif isinstance(rule, Choice):
        editor = _choice_editor(rule)
    elif isinstance(rule, Flag):
        check_box = QCheckBox()
        editor = Editor(check_box, check_box.isChecked, check_box.setChecked, check_box.toggled)
    elif field.name == "crs":
        editor = _crs_editor()
    elif field.name.endswith("_field"):
        editor = _layer_field_editor()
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
    """A spin box that keeps every digit of a study's value, and shows no trailing zeros.

    It takes a point or a comma as the decimal mark, where Qt would drop one of them as a thousands
    separator.
    """

    def textFromValue(self, value: float) -> str:
        return number_text(value, self.locale(), _DECIMALS)

    def valueFromText(self, text: str) -> float:
        typed = text.strip().removesuffix(self.suffix().strip()).strip()
        number = typed_number(typed, self.locale(), self.maximum())
        if number is not None:
            return number
        # QGIS clears a blank box and works out a sum such as 2*15. Other text changes nothing.
        is_mistyped = re.fullmatch(r"[+-]?[\d\s.,']+", typed)
        return float(self.value() if is_mistyped else super().valueFromText(text))


def _number_editor(rule: Number, unit: str, default: Any) -> Editor:
    """Return a spin box. A setting whose unit is % is stored as a ratio, and shown times 100.

    A default of None makes the setting optional: 0 is then shown as "Not set" and read as None.
    """
    box = _NumberBox()
    factor = 100 if unit == "%" else 1
    box.setDecimals(0 if rule.whole else _DECIMALS)
    box.setRange(0 if default is None else rule.low * factor, rule.high * factor)
    box.setSingleStep(0.05 if rule.high * factor <= 10 and not rule.whole else 1)
    box.setSuffix(f" {unit}" if unit else "")
    box.setClearValue((default or 0) * factor, tr("Not set") if default is None else "")
    box.setKeyboardTracking(False)

    def get() -> float | None:
        # Rounding to 14 digits removes the noise that dividing a percentage leaves.
        value = float(f"{box.value() / factor:.14g}")
        return None if default is None and not value else value

    return Editor(box, get, lambda value: box.setValue((value or 0) * factor), box.valueChanged)


def _choice_editor(rule: Choice) -> Editor:
    box = QComboBox()
    for key, label in rule.labels.items():
        box.addItem(label, key)
    return Editor(
        box,
        box.currentData,
        lambda key: box.setCurrentIndex(box.findData(key)),
        box.currentIndexChanged,
    )


def _layer_field_editor() -> Editor:
    """Return a list of a layer's fields. Setting a name that the layer lacks leaves it blank."""
    box = QgsFieldComboBox()
    box.setAllowEmptyFieldName(True)

    def choose(name: str | None) -> None:
        found = find_field(name, box.fields().names()) if name else None
        box.setField(found or "")

    return Editor(box, lambda: box.currentField() or None, choose, box.fieldChanged)


def _crs_editor() -> Editor:
    box = QgsProjectionSelectionWidget()
    box.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    box.setNotSetText(tr("Not set"))

    def choose(text: str | None) -> None:
        box.setCrs(QgsCoordinateReferenceSystem(text or ""))

    return Editor(box, lambda: crs_text(box.crs()), choose, box.crsChanged)
