"""Guesses the fields of a layer of existing lines or switches, and a customer's node on them."""

from __future__ import annotations

from statistics import median
from typing import Callable

from ..parsing.switch_values import OPEN, kind_of, state_meanings
from . import words
from .sample import Column, Guess, Sample, best_of
from .words import says

_NODE = r"node|\bbus|\bpac\b|\bpn con\b|knoten|\bn(oe|u|o)d[oe]?\b|noeud|barra|\bno\b|wezel|узел"
_BEFORE = r"from|start|source|begin|\bvon\b|anfang|\bde\b|desde|\borig|inici|debut|\bvan\b|^f "
_AFTER = (
    r"\bto(\b|node|bus)|\bend|target|\bnach\b|\bbis\b|\bpara\b|hasta|\bdest|\bfi[mn](al)?\b"
    r"|\bnaar\b|^t "
)
_FEEDER = (
    r"feeder|\bfdr|circuito?\b|aliment|\bctmt\b|abgang|\bdepart\b|salida|\bstrang|streng|фидер"
)
_CONDUCTOR = (
    r"condu[ct]t|\bcond\b|\bcnd\b|cable|\bcab[ao]\b|\bcavo\b|kabel|\bwire|leiter|line ?code"
    r"|std type|bitola|calibre|przewod|провод"
)
_KIND = r"\bkind|t[yi]p|class|device|\bart\b|categ|func|equip|rodzaj"
_LENGTH = (
    r"length|\blen\b|\bleng\b|\bcomp(r\w*)?\b|longitud\b|longueur|la(e)?nge|lunghezza|lengte"
    r"|dlugosc|длина|^km$"
)
_STATE = (
    r"stat(e|us|o)\b|estado|\betat|zustand|stellung|posi[ct]|open|\bope\b|closed|abert|abiert"
    r"|fechad|cerrad|\bnop\b|normal"
)
_CIRCUITS = r"^(n\w* )?(of )?(circuits|circuitos|systeme)$|^parallel$"
_METRES, _KM = r"\bm\b|\bmet(er|re|ro)", r"\bkm\b|kilomet"
# Few lines are longer than this in km, or shorter in metres.
_USUAL_NUMBER = 5
_MOST_STATES = 4


def guess_node_fields(sample: Sample) -> tuple[Guess, Guess]:
    """Return the fields of the nodes at the two ends, or neither if one of them is in doubt."""
    one, other = (
        best_of({column.name: _end_rank(column, side, number) for column in sample.columns})
        for side, number in ((_BEFORE, "[01a]"), (_AFTER, "[2b]"))
    )
    if one.field and other.field and one.field != other.field:
        return one, other
    return Guess(None, one.rivals), Guess(None, other.rivals)


def _end_rank(column: Column, side: str, number: str) -> int | None:
    name = column.name
    is_other = says(name, _FEEDER, words.DATE, words.YEAR, words.VOLTAGE, words.EASTING)
    if is_other or says(name, words.NORTHING, words.LONGITUDE, words.LATITUDE) or column.unit:
        return None
    if says(name, _NODE) and says(name, side, rf"\b{number}$"):
        return int(says(name, r"\bpn con\b"))  # BDGD's poles, which rank after its nodes
    is_bare = says(name, side) and len(words.plain_words(name).removesuffix(" id").split()) == 1
    return 2 if is_bare and 2 * len(set(column.filled)) > len(column.texts) else None


def guess_open_field(sample: Sample) -> Guess:
    """Return the field that says which rows are open. One whose values are plain comes first."""
    ranks = {}
    for column in sample.columns:
        values = {text.strip() for text in column.texts} - {""}
        if not 0 < len(values) <= _MOST_STATES:
            continue
        states = set(state_meanings(values, column.name).values())
        is_named = says(column.name, _STATE)
        if (
            None not in states
            and (is_named or OPEN in states)
            and not says(column.name, "[fp]h?ase")
        ):
            ranks[column.name] = (0, not says(column.name, r"normal|\bn\b"))
        elif is_named and len(values) == 2 and all(len(value) <= 5 for value in values):
            ranks[column.name] = (1, False)
    guess = best_of(ranks)
    # A field of bare codes is only offered, since the planner must also say what they mean.
    return Guess(None, (guess.field,)) if guess.field and ranks[guess.field][0] else guess


def guess_conductor_field(sample: Sample) -> Guess:
    """Return the field that names each line's conductor."""
    ranks = {}
    for column in sample.columns:
        name = column.name
        if not column.filled or says(name, _LENGTH, words.CURRENT, words.COUNT, words.DATE):
            continue
        if says(name, _CONDUCTOR) and not (says(name, r"\bid$") and column.distinct_share == 1):
            ranks[name] = len(words.plain_words(name).split())
    return best_of(ranks)


def guess_length_field(sample: Sample) -> Guess:
    """Return the field of the lengths. One in feet or miles, or a GIS program's own, is unfit."""
    unfit = r"shape|\bst\b|geom|\bft\b|feet|\bmi(les?)?\b"
    fit = (x.name for x in sample.columns if x.holds_amounts and says(x.name, _LENGTH))
    return best_of({name: 0 for name in fit if not says(name, unfit)})


def guess_length_unit(sample: Sample) -> Guess:
    """Return "km" or "m" in place of a field, by the name of the lengths or else by their size."""
    column = sample.column(guess_length_field(sample).field)
    if column is None:
        return Guess()
    if says(column.name, _KM, _METRES):
        return Guess("km" if says(column.name, _KM) else "m")
    return Guess("m" if median(column.numbers) > _USUAL_NUMBER else "km")


def guess_kind_field(sample: Sample) -> Guess:
    """Return the field that tells breakers, reclosers and fuses from plain switches."""
    ranks = {}
    for column in sample.columns:
        is_plain = column.is_mostly(sum(bool(kind_of(text)) for text in column.filled))
        is_named = (
            bool(column.filled) and says(column.name, _KIND) and not says(column.name, _CONDUCTOR)
        )
        is_own = any(letter.isdigit() for text in column.filled for letter in text)
        if is_named or (is_plain and not is_own):
            ranks[column.name] = (not is_plain, not is_named)
    return best_of(ranks)


def _named(pattern: str, *but_not: str) -> Callable[[Sample], Guess]:
    def guess(sample: Sample) -> Guess:
        fit = (x.name for x in sample.columns if x.filled and says(x.name, pattern))
        return best_of({name: 0 for name in fit if not says(name, *but_not)})

    return guess


BRANCH_GUESSES: dict[str, Callable[[Sample], Guess]] = {
    "from_field": lambda sample: guess_node_fields(sample)[0],
    "to_field": lambda sample: guess_node_fields(sample)[1],
    "open_field": guess_open_field,
    "conductor_field": guess_conductor_field,
    "length_field": guess_length_field,
    "length_unit": guess_length_unit,
    "feeder_field": _named(_FEEDER, _LENGTH, words.VOLTAGE, words.CURRENT),
    "circuits_field": _named(_CIRCUITS),
    "kind_field": guess_kind_field,
    "node_field": _named(r"^(mv )?(node|bus|pac|knoten|nodo|nudo|noeud)( id| name)?$"),
}
