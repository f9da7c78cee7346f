"""Recognises the units that stand in a cell, in a row of units, or in a field's name."""

from __future__ import annotations

import re
from typing import NamedTuple

from .blanks import plain_text

_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_FROM_CYRILLIC = {"ва": "va", "вт": "w", "ч": "h", "год": "year", "к": "k", "м": "m", "г": "g"}
_POWER = re.compile(
    r"(?P<prefix>[kmg]?)(?P<kind>va|wh|w)(?:peak|max|el)?(?:(?:/|per|pro|por|par)?(?P<period>.+))?"
)
# A unit in a field's name may be run together with one of these words, as in KVAINST.
_BESIDE_UNIT = re.compile("inst(?:alled)?|max|nom|total|tot|peak|rated|load|trafo")
_PERIODS_A_YEAR = {
    **dict.fromkeys(
        ("a", "pa", "y", "yr", "year", "an", "ano", "año", "anno", "annum", "jahr", "jaar", "rok"),
        1,
    ),
    "år": 1,
    **dict.fromkeys(("mon", "mth"), 12),
    **dict.fromkeys(("month", "mo", "mes", "mês", "mese", "mois", "monat", "maand"), 12),
    **dict.fromkeys(("day", "d", "dia", "día", "giorno", "jour", "tag", "dag"), 365),
}
_MULTIPLES = {
    "": 1.0,
    **dict.fromkeys(("k", "t", "tsd", "tys"), 1e3),
    **dict.fromkeys(("m", "mio", "mln", "million"), 1e6),
}
_CURRENCY = (
    "[€£¥₹₽₺]|(?:r|us|c|a)?[$]|euros?|eur|usd|gbp|chf|brl|pln|zł|czk|kč|huf|ft|sek|nok|dkk|kr"
    "|ron|lei|cad|aud|nzd|inr|jpy|cny|zar|mxn|rub|руб"
)
_MONEY = re.compile(
    r"(?P<before>{0})(?P<currency>{1})?(?P<after>{0})".format("|".join(_MULTIPLES), _CURRENCY)
)
# How a heading says that money is in thousands or in millions. A letter needs a currency beside it.
_MULTIPLES_IN_HEADING = {
    multiple: re.compile(
        rf"(?<![^\W_])(?<!/)(?:(?:{words})(?:de)?(?:{_CURRENCY})?|{letter} ?(?:{_CURRENCY})"
        rf"|(?:{_CURRENCY})[ _]?(?:{after}))(?![^\W_])"
    )
    for multiple, words, letter, after in (
        (1e6, "mio|mln|mill?i?on(?:s|en|es|i)?|milhões|miljoen|млн", "m", "m|mn"),
        (
            1e3,
            "thousands?|tausend|tsd|tys|milliers|miles de|milhares|migliaia|тыс",
            "[kt]",
            "k|['’]?000s?",
        ),
    )
}
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "gbp": "£", "usd": "$", "us$": "$"}
_CURRENCY_CODES = {
    "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "us$": "USD", "r$": "BRL", "c$": "CAD",
    "a$": "AUD", "₹": "INR", "₽": "RUB", "руб": "RUB", "₺": "TRY", "zł": "PLN", "kč": "CZK",
    "kr": "kr",
}  # fmt: skip
PERCENT = "%"
_PERCENT_IN_NAME = re.compile(
    r"%|(?<![a-z])(pct|pc|perc|proc|proz)(?![a-z])|pct$"
    r"|per ?cent|pro[cz]ent|po?u?r ?c[ei]nt|porcien"
)
# Besides those of power and money, a row of units may hold these.
_OTHER_UNITS = re.compile(
    r"%/?\w*|k?m2?|met(er|re|ro)s?|ft|feet|°[new]?|deg(rees?)?|dd|grad(os|i|en)?|graus|degrés|k?v|a"
    r"|[km]varh?|pu|pcs|no|nr|#|1/a|years?|wgs84|te?xt|units?|einheit|unidade?|unité|unità|eenheid"
)


class PowerUnit(NamedTuple):
    """A unit of demand. `kind` is "va", "w" or "wh", and `mega` is its size in MVA, MW or MWh.

    `periods_a_year` is 12 for kWh/month, and None unless the unit names a period.
    """

    kind: str
    mega: float
    periods_a_year: int | None = None


def unit_key(text: str) -> str:
    """Return a unit as the functions here take it: in lower case, with no spaces or brackets."""
    return re.sub(r"^\W*(in|en|em) |[\s.·*:()\[\]]", "", plain_text(text).casefold())


def power_unit(key: str) -> PowerUnit | None:
    """Return the unit of power or energy that `key` names, or None if it names none."""
    for cyrillic, latin in _FROM_CYRILLIC.items():
        key = key.replace(cyrillic, latin)
    match = _POWER.fullmatch(key)
    if not match:
        return None
    period = match["period"]
    if period and (match["kind"] != "wh" or period not in _PERIODS_A_YEAR):
        return None
    return PowerUnit(match["kind"], _PREFIXES[match["prefix"]], _PERIODS_A_YEAR.get(period))


def power_unit_in_name(field: str) -> str:
    """Return the key of the one unit that a name such as "Load (MW)" holds, or else ""."""
    words = re.findall(r"[^\W\d_]+", _BESIDE_UNIT.sub(" ", field.casefold()))
    keys = {word for word in words if len(word) > 1 and word[0] in "kmкм" and power_unit(word)}
    return keys.pop() if len(keys) == 1 else ""


def names_percent(field: str) -> bool:
    """Return whether a field's name, such as growth_pct, says that it holds percentages."""
    return bool(_PERCENT_IN_NAME.search(field.casefold()))


def money_unit(key: str) -> tuple[str, float] | None:
    """Return the currency and the multiple of a unit such as k€, or None if it is not of money."""
    match = _MONEY.fullmatch(key)
    if not match or (match["before"] and match["after"]):
        return None
    currency = match["currency"] or ""
    return _SAME_CURRENCY.get(currency, currency), _MULTIPLES[match["before"] or match["after"]]


def currency_in(text: str) -> str | None:
    """Return the currency that a cell or a heading names, as its code where it has only one.

    That is EUR for "1,2 M€" and for cost_keur, and $ for "$300", which may be any dollar.
    """
    words = re.findall(r"[^\s\d_.,'()\[\]/-]+", plain_text(text).casefold())
    units = (_MONEY.fullmatch(word) for word in words if word != "ft")  # forint, but also feet
    signs = [unit["currency"] for unit in units if unit and unit["currency"]]
    return _CURRENCY_CODES.get(signs[0], signs[0].upper()) if signs else None


def money_multiple_in(heading: str) -> float:
    """Return 1000 for a heading such as "Cost (k€)", a million for "Mio. EUR", and else 1."""
    text = heading.casefold()
    return next((size for size, words in _MULTIPLES_IN_HEADING.items() if words.search(text)), 1.0)


def is_unit(text: str) -> bool:
    """Return whether the text is any unit that may stand in a row below the header."""
    key = unit_key(text)
    is_money = money_unit(key) or any(x.fullmatch(key) for x in _MULTIPLES_IN_HEADING.values())
    return bool(key and (power_unit(key) or is_money or _OTHER_UNITS.fullmatch(key)))
