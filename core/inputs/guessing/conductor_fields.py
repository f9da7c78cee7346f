"""Guesses the fields of a table of conductors. A field in another unit is left to the planner."""

from __future__ import annotations

from typing import Callable

from . import words
from .row_fields import guess_id_field, guess_name_field
from .sample import Guess, Sample, best_of
from .words import says

_OTHER_LENGTH = r"\bmi(le)?s?\b|\bk?ft\b|\bfeet|\b(per|ohms?) m\b|\bp ?u\b"
_ZERO_SEQUENCE = r"\b0\b|zero|\bnull|homopol"
_RESISTANCE = r"^r\b|resist|widerstand|rezyst"
_REACTANCE = r"^x\b|rea[ck]?tan|blindwider|reatt"
_CURRENT = r"\bamp|current|strom|courant|corr[ei]+nte|intensi|\b[ic] ?(max|nom|n|th|z)\b|rating"


def _code(sample: Sample) -> Guess:
    guesses = guess_name_field(sample), guess_id_field(sample)
    return next((guess for guess in guesses if guess.field), Guess())


def _figure(pattern: str, but_not: str) -> Callable[[Sample], Guess]:
    def guess(sample: Sample) -> Guess:
        fit = (x.name for x in sample.columns if x.holds_amounts and says(x.name, pattern))
        return best_of({name: 0 for name in fit if not says(name, but_not)})

    return guess


CONDUCTOR_GUESSES: dict[str, Callable[[Sample], Guess]] = {
    "code_field": _code,
    "resistance_field": _figure(_RESISTANCE, f"{_ZERO_SEQUENCE}|{_OTHER_LENGTH}"),
    "reactance_field": _figure(_REACTANCE, f"{_ZERO_SEQUENCE}|{_OTHER_LENGTH}"),
    "current_field": _figure(_CURRENT, r"\bka\b|va\b|fault|short|kurzschl|\bcc\b"),
    "price_field": _figure(words.COST, _OTHER_LENGTH),
}
