"""Splits a column that holds both coordinates, such as "41.55, -8.42", into its two halves."""

from __future__ import annotations

import re

from ....i18n import tr
from .angles import parse_angle, plain_angle
from .blanks import is_blank
from .number_cells import parse_cell
from .table import Table
from .texts import read_texts

_PLAIN_PAIR = re.compile(r"(-?[0-9]+\.[0-9]+), ?(-?[0-9]+\.[0-9]+)")
_PAIR_WITH_COMMAS = re.compile(r"(-?[0-9]+,[0-9]+) (-?[0-9]+,[0-9]+)")
_X_WORD = r"lon(?:gitude?)?|lng|long|east(?:ing)?|länge|(?<![a-wz])x(?![a-xz])"
_Y_WORD = r"lat(?:itude?)?|north(?:ing)?|breite|(?<![a-wz])y(?![a-wyz])"
_LABELLED = {
    axis: re.compile(rf"""(?:{word})["']? ?[:=] ?["']?(-?\d+(?:[.,]\d+)?)""", re.I)
    for axis, word in (("x", _X_WORD), ("y", _Y_WORD))
}
# These are tried in turn, as a comma may also be a decimal mark, and a space may precede minutes.
_SEPARATORS = (r" ?[;/|] ?", r" ?, ", r",", r" ", r"(?<=[NSZELWO])(?=[\d-])|(?<=[\d'\"])(?=[EWLO])")


def split_pairs(table: Table, field: str) -> tuple[list[str], list[str], bool | None]:
    """Return each row's first and second coordinate as text, and whether X is the first.

    That is None unless labels in the cells, or the field's name, give the order.
    """
    texts = read_texts(table, field)
    labelled = any(_LABELLED["x"].search(text) for text in texts[:100])
    firsts, seconds = [], []
    for position, text in enumerate(texts):
        halves = _split_labelled(text) if labelled else _split(text)
        if not halves and not all(map(is_blank, re.split("[,;]", text))):
            problem = tr(
                "“{value}” in the field “{field}” is not a pair of coordinates. Write it as "
                "41.55, -8.42, or choose two fields for X and Y."
            )
            raise table.row_error(position, problem.format(value=text, field=field))
        first, second = halves or ("", "")
        firsts.append(first)
        seconds.append(second)
    x_word, y_word = (re.search(word, field.casefold()) for word in (_X_WORD, _Y_WORD))
    x_first = x_word.start() < y_word.start() if x_word and y_word else None
    return firsts, seconds, labelled or x_first


def _split_labelled(text: str) -> tuple[str, str] | None:
    x, y = (_LABELLED[axis].search(text) for axis in "xy")
    return (x[1], y[1]) if x and y else None


def _split(text: str) -> tuple[str, str] | None:
    """Return the halves at the one place where both are coordinates, or None if there is none."""
    if plain := _PLAIN_PAIR.fullmatch(text) or _PAIR_WITH_COMMAS.fullmatch(text):
        return plain[1], plain[2]
    text = plain_angle(text).strip("()[]{}@ ")
    for separator in _SEPARATORS:
        cuts = [(text[: cut.start()], text[cut.end() :]) for cut in re.finditer(separator, text)]
        cuts = [cut for cut in cuts if all(map(_is_coordinate, cut))]
        # 41 33 12 8 25 12 can be cut in several places, but only one gives halves that are alike.
        if len(cuts) > 1:
            cuts = [cut for cut in cuts if _outline(cut[0]) == _outline(cut[1])]
        # A lone 41,55 is one number with a decimal comma.
        if len(cuts) == 1 and not re.fullmatch(r"-?\d{1,3},\d+", text):
            return cuts[0]
    return None


def _is_coordinate(text: str) -> bool:
    with_point, with_comma, unit = parse_cell(text)
    is_number = unit in ("", "m") and (abs(with_point) < 1e9 or abs(with_comma) < 1e9)
    return is_number or parse_angle(text) is not None


def _outline(text: str) -> tuple[int, int]:
    """Return how many runs of digits, and how many letters, the text has."""
    return len(re.findall(r"\d+", text)), sum(map(str.isalpha, text))
