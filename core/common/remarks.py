"""The texts among a run's warnings that say what was done, and cast no doubt on its figures.

A plan stores its remarks and its real warnings in one list of texts, so they are told apart by
their wording. A remark in another language than the present one counts as a warning.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...i18n import tr

INTERPOLATED = tr(
    "Installed transformers of {sizes} MVA are not in the catalogue. Their losses and outage "
    "times are interpolated from it."
)
TOTALS_PASSED_OVER = tr("rows of totals are passed over (rows {rows}).")
NOTES_PASSED_OVER = tr("notes are passed over (rows {rows}).")
COSTS_MULTIPLIED = tr(
    "the numbers in “{field}” were multiplied by {multiple:,.0f}, as its name says."
)
ENCODING_GUESSED = tr(
    "its text is not UTF-8, and was read as {encoding} (“{example}”). If that looks wrong, "
    "give the layer its encoding."
)
TOO_LARGE_TO_MERGE = tr("Customers above {mva:g} MVA are supply points of their own: {ids}.")
PLAIN_NODES = tr("{count:,} rows of the customers have no demand, and are no supply points.")
FEEDERS_STARTED = tr(
    "Feeders that were joined to a substation within {metres:g} m of their end: {count:,}."
)
CUSTOMERS_LINKED = tr(
    "Supply points that were joined to the nearest line, within {metres:g} m: {count:,}."
)
_TEXTS = (
    PLAIN_NODES,
    FEEDERS_STARTED,
    CUSTOMERS_LINKED,
    INTERPOLATED,
    TOTALS_PASSED_OVER,
    NOTES_PASSED_OVER,
    COSTS_MULTIPLIED,
    ENCODING_GUESSED,
    TOO_LARGE_TO_MERGE,
)
_REMARK = re.compile(
    "|".join(".+".join(map(re.escape, re.split(r"\{.*?\}", text))) + "$" for text in _TEXTS)
)


def split_warnings(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the real warnings among these texts, and the remarks."""
    remarks = [text for text in texts if _REMARK.search(text)]
    return [text for text in texts if text not in remarks], remarks
