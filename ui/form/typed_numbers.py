"""Reads and shows the numbers that a planner types or pastes, in any locale.

Qt drops the locale's thousands separator wherever it stands, so in German it reads 0.078 as 78.
Here a point or a comma separates thousands only where it can: 0.078 and 0,078 are the same number.
"""

from __future__ import annotations

import math
import re
from decimal import Decimal

from qgis.PyQt.QtCore import QLocale

from ...core.inputs.parsing.blanks import plain_text

# MARK stands for the decimal mark, and GROUP for the other of point and comma. In India, all but
# the last group have two digits. `plain_text` turns the Arabic decimal mark into "·".
_NUMBER = (
    r"([+-]?)(\d*|[1-9]\d{0,2}([ 'GROUP])(?:\d{2,3}\3)*\d{3})(?:[MARK·](\d*))?(e[+-]?\d{1,2})?"
)


def typed_number(text: str, locale: QLocale, most: float = math.inf) -> float | None:
    """Return the number that the text stands for, or None if it is not one.

    A text such as 1.250 can be read in two ways. Its mark separates thousands if it does so in the
    `locale`, and if the number is then not above `most`, the largest that the setting allows.
    """
    text = plain_text(text).strip()
    readings = [_read(text, ".", ","), _read(text, ",", ".")]
    numbers = sorted({number for number in readings if number is not None}, key=abs)
    if not numbers:
        return None
    is_grouped = locale.groupSeparator() in text and abs(numbers[-1]) <= most
    return numbers[-1] if is_grouped else numbers[0]


def number_text(value: float, locale: QLocale, digits: int) -> str:
    """Return the value to this many significant digits, with no separators or trailing zeros."""
    decimals = len(f"{Decimal(f'{value:.{digits}g}'):f}".partition(".")[2])
    ungrouped = QLocale(locale)
    ungrouped.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
    return str(ungrouped.toString(float(value), "f", decimals))


def _read(text: str, mark: str, group: str) -> float | None:
    match = re.fullmatch(_NUMBER.replace("MARK", mark).replace("GROUP", group), text, re.IGNORECASE)
    if not match:
        return None
    sign, whole, separator, fraction, exponent = match.groups("")
    if not (whole or fraction):
        return None
    return float(f"{sign}{whole.replace(separator, '')}.{fraction}{exponent}")
