"""Tells from a field's name that it holds something other than a demand or a capacity."""

from __future__ import annotations

from ....i18n import tr
from . import words
from .words import says, unit_in

# A unit of power in the name outweighs these, as in load_kw_year_5.
_UNLESS_IT_HAS_A_UNIT = (
    (tr("a year or a date"), (words.DATE,)),
    (tr("an id"), (words.IDENTIFIER,)),
    (tr("a coordinate"), (words.EASTING, words.NORTHING, words.LONGITUDE, words.LATITUDE)),
    (tr("a voltage"), (words.VOLTAGE,)),
    (tr("a current"), (words.CURRENT,)),
    (tr("a count"), (words.COUNT,)),
)
_ALWAYS = (
    (tr("reactive power"), (words.REACTIVE,)),
    (tr("a ratio"), (words.RATIO,)),
    (tr("a price"), (words.COST,)),
)


def other_meaning(name: str) -> str | None:
    """Return what the name says that the field holds, such as "an id", if that is no power."""
    meanings = _ALWAYS if unit_in(name) else (*_ALWAYS, *_UNLESS_IT_HAS_A_UNIT)
    found = next((meaning for meaning, patterns in meanings if says(name, *patterns)), None)
    # With a word for demand, the year is the period that it is given for: annual_consumption.
    is_period = unit_in(name) or says(name, words.ENERGY, words.LOAD, words.PEAK)
    if not found and not is_period and says(name, words.YEAR):
        return tr("a year or a date")
    return found
