"""Reads whether a line or a switch is open, and what kind of switch it is.

A value that can be read both ways, such as 1 in a field called "status", is never guessed.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...model.network import BREAKER, FUSE, LINK, RECLOSER, SWITCH
from .table import Table
from .texts import plain_id, read_codes

OPEN, CLOSED = "open", "closed"
_NORMALLY = r"(?:norm(?:al(?:ly|mente|ement)?)?|n)?"
_OPEN = (
    "open(?:ed)?|abert[ao]|abiert[ao]|ouverte?|apert[ao]|offen|geoffnet|otwarty|acik|разомкнут[ао]?"
)
_CLOSED = (
    "closed?|fechad[ao]|cerrad[ao]|fermee?|chius[ao]|geschlossen|gesloten|dicht|zamkniety|kapali|"
    "замкнут[ао]?"
)
# These say open and closed only in each other's company. Alone, NO may be "no", and NA "not known".
_PAIRS = (("no", "nc"), ("no", "nf"), ("na", "nf"), ("na", "nc"), ("o", "c"), ("a", "f"),
          ("a", "c"), ("o", "f"))  # fmt: skip
_ALWAYS_CLOSED = {"nc", "nf"}
_OFF_ON = {"off": OPEN, "aus": OPEN, "on": CLOSED, "ein": CLOSED}
_YES = {"1", "true", "t", "yes", "y", "sim", "si", "s", "oui", "ja", "wahr", "vrai", "verdadeiro"}
_NO = {"0", "false", "f", "no", "n", "nao", "non", "nein", "nee", "falsch", "faux", "falso"}
_OPEN_FIELD = re.compile(rf"(?:is)?{_NORMALLY}(?:{_OPEN}|ope?)(?:point|flag)?|nop|isno")
_KINDS = {
    RECLOSER: "reclos|religador|reconect|reenclench|^rec$|^acr$",
    BREAKER: "breaker|disjunt|disjonct|disyunt|leistungsschalter|interruttore|^[vo]?cb$|^brk$",
    FUSE: "fus[ei]|cutout|sicherung|zekering|cortacircuito",
    LINK: "^link$|regula[td]|jumper|booster",
    SWITCH: "switch|disconnect|isolat|sec[ct]?[ct]ion|sezion|chave|faca|cuchilla|interrupt|trenn|"
    "schalter|^[al]bs$|^sw$|^tie$",
}


def plain_word(text: str) -> str:
    """Return the text in lower case, without accents, spaces and marks, unless it is all marks."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return re.sub(r"(?!^-\d)[\W_]", "", letters) or letters.strip()


def state_meanings(
    values: Collection[str], field: str, given: Mapping[str, str] | None = None
) -> dict[str, str | None]:
    """Return OPEN or CLOSED for each of a field's values, "" for a blank, and None if in doubt.

    `given` has what the study says. If it says what 1 or "yes" means, then 0 or "no" is the other.
    """
    said = {plain_word(plain_id(value)): state for value, state in (given or {}).items()}
    words = {plain_word(value) for value in values}
    is_open_field = bool(_OPEN_FIELD.fullmatch(plain_word(field)))
    known: dict[str, str] = {"": "", **dict.fromkeys(_ALWAYS_CLOSED, CLOSED)}
    yes_is_open = [(word in _YES) == (said[word] == OPEN) for word in said if word in _YES | _NO]
    if yes_is_open or is_open_field:
        yes, no = (OPEN, CLOSED) if all(yes_is_open) else (CLOSED, OPEN)
        known.update({**dict.fromkeys(_YES, yes), **dict.fromkeys(_NO, no)})
        if not words & _YES and any(plain_word(x) == "no" and x.isupper() for x in values):
            del known["no"]
    if not is_open_field:
        known.update(_OFF_ON)
    for opened, closed in _PAIRS:
        if {opened, closed} <= words and not words & _YES:
            known.update({opened: OPEN, closed: CLOSED})
    for word in words:
        for state, pattern in ((OPEN, _OPEN), (CLOSED, _CLOSED)):
            if re.fullmatch(f"{_NORMALLY}(?:{pattern})", word):
                known[word] = state
    known.update(said)
    return {value: known.get(plain_word(value)) for value in values}


def read_states(table: Table, field: str | None, given: Mapping[str, str] | None) -> np.ndarray:
    """Return OPEN, CLOSED or "" for each row. A value in doubt raises InputError."""
    codes, values = read_codes(table, field)
    meanings = state_meanings(values, field or "", given)
    if doubtful := [value for value in values if meanings[value] is None]:
        problem = tr(
            "it is not plain whether {values} in the field “{field}” means open or closed. Say "
            'which (the key states, such as {{"{first}": "open"}} or {{"{first}": "closed"}}).'
        )
        quoted = abbreviated_list([f"“{value}”" for value in doubtful], 8)
        position = int(np.argmax(codes == values.index(doubtful[0])))
        raise table.row_error(
            position, problem.format(values=quoted, field=field, first=doubtful[0])
        )
    return np.array([meanings[value] for value in values], dtype=object)[codes]


def kind_of(value: str) -> str | None:
    """Return the kind of device that a text names, or None if it names none."""
    word = plain_word(value)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, word)), None)


def read_kinds(table: Table, field: str | None, given: Mapping[str, str] | None) -> np.ndarray:
    """Return each row's kind of device. One that is not known is a SWITCH, with a warning."""
    codes, values = read_codes(table, field)
    kinds = [(given or {}).get(value) or kind_of(value) for value in values]
    if unknown := [value for value, kind in zip(values, kinds) if value and not kind]:
        text = tr(
            "the kinds {kinds} are not known, and count as plain switches. Say what they are (the "
            "key kinds)."
        )
        table.warn(text.format(kinds=abbreviated_list(unknown, 8)))
    return np.array([kind or SWITCH for kind in kinds], dtype=object)[codes]
