"""The parts of a report on how reliable a network is, and on what ties would cost and save."""

from __future__ import annotations

from ....i18n import tr
from ..formats.columns import ResultTable
from ..tables.backfeed_table import backfeed_figures, backfeed_remarks
from .html_page import bullets, short_section


def backfeed_section(table: ResultTable) -> str:
    """Return the HTML of the three modes of backfeed side by side."""
    note = tr(
        "Each is the cheapest network that was found under its rules, and none is proven to be the "
        "cheapest, so a small difference in cost may be the searches' own. The savings and the "
        "extra investment are against no new ties."
    )
    remarks = backfeed_remarks(table)
    return short_section(backfeed_figures(table), note) + (bullets(remarks) if remarks else "")
