"""The last part of a plan's report: the warnings, the engineer's tables and the assumptions."""

from __future__ import annotations

from ....i18n import tr
from ...model.plan import Plan
from ...study.schema import Study
from ..formats.columns import COLUMNS, TABLE_LABELS, ResultTable
from ..tables.outage_table import DARK_LABEL
from .html_page import MOST_ROWS, element, paragraph, short_section, warnings_section
from .outage_claims import outage_note
from .summary import islands_sentence

# A table that is too long for the report shows the rows with the most in this column.
_WORST_BY = {
    "substations": TABLE_LABELS["loading"],
    "energy": COLUMNS["unsupplied_mwh"].label,
    "outages": DARK_LABEL,
}


def detail_sections(plan: Plan, study: Study, tables: dict[str, ResultTable]) -> list[str]:
    """Return the HTML of the details, from those of the `tables` that the plan has."""
    year = study.economics.calendar_year(study.economics.years)
    notes = {
        "purchases": "",
        "conductors_bought": tr(
            "Each load point is costed with a feeder of its own, so these lengths are estimates."
        ),
        "substations": tr(
            "At the peak of {year}. Limits: {loading:.0%} loading, a drop of {drop:.1%}."
        ),
        "unbuilt": "",
        "energy": tr("In {year}. Energy not supplied is what faults are expected to cut off."),
        "outages": outage_note(study, year),
    }
    figures = {
        "year": year,
        "loading": study.network.max_loading,
        "drop": study.network.max_voltage_drop,
    }
    return [
        element("h2", tr("Details"), "details"),
        *warnings_section(plan.warnings),
        *(
            short_section(_worst_first(tables[key], key), note.format(**figures))
            for key, note in notes.items()
            if key in tables
        ),
        paragraph(islands_sentence(plan)),
        *(
            short_section(tables[key], is_whole=True)
            for key in ("assumptions", "transformers", "conductors")
        ),
    ]


def _worst_first(table: ResultTable, key: str) -> ResultTable:
    """Sort a table that will be cut, so that the rows that matter most are the ones shown."""
    body = table.rows[:-1] if table.ends_in_total else table.rows
    if len(body) <= MOST_ROWS or key not in _WORST_BY:
        return table
    labels = [column.label for column in table.columns]
    at = labels.index(_WORST_BY[key])
    rows = sorted(body, key=lambda row: -row[at])
    return table._replace(rows=[*rows, *table.rows[len(body) :]])
