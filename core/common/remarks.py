"""The texts among a run's warnings that only say what was done, and ask for nothing.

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
_REMARK = re.compile(
    "|".join(
        ".+".join(map(re.escape, re.split(r"\{.*?\}", text))) + "$"
        for text in (INTERPOLATED, TOTALS_PASSED_OVER, NOTES_PASSED_OVER, COSTS_MULTIPLIED)
    )
)


def split_warnings(texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the real warnings among these texts, and the remarks."""
    remarks = [text for text in texts if _REMARK.search(text)]
    return [text for text in texts if text not in remarks], remarks
