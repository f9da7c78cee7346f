"""Reporting the need, which is what becomes of today's substations if nothing is done.

It opens a plan's report, and is the whole report of a run without a search.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ....i18n import tr
from ...model.needs import Needs
from ...study.schema import Study
from ..formats.columns import ResultTable
from ..layers.frames import Layers
from ..tables.today_tables import needs_table
from .feeder_needs import feeder_needs_section
from .html_page import (
    element,
    made_on,
    paragraph,
    short_section,
    warnings_section,
    write_page,
)
from .need_chart import need_chart_svg
from .needs_summary import needs_headline, worst_first
from .svg_map import needs_map

# The first charts are shown, further ones are folded away, and the rest are left out.
_SHOWN_CHARTS, _MOST_CHARTS = 4, 60


def write_needs_report(
    needs: Needs, study: Study, layers: Layers, assumptions: ResultTable, path: Path
) -> None:
    """Write the report of doing nothing as the file `path`."""
    parts = [
        made_on(),
        *need_section(needs, study, layers),
        element("h2", tr("Details"), "details"),
        *warnings_section(needs.warnings),
        short_section(assumptions, is_whole=True),
    ]
    write_page(path, study.title, parts)


def need_section(needs: Needs, study: Study, layers: Layers, answer: str = "") -> list[str]:
    """Return the HTML of the need. `answer` is a sentence on what a plan does about it."""
    needs = replace(needs, substations=worst_first(needs))
    growth = tr(
        "With feeder losses, the load is {today:,.1f} MVA today ({year}) and {last:,.1f} MVA in "
        "{last_year}. Doing nothing has no total cost, because overload has no price."
    ).format(
        today=sum(need.load_mva[0] for need in needs.substations),
        last=sum(need.load_mva[-1] for need in needs.substations),
        year=needs.calendar_year(0),
        last_year=needs.last_year,
    )
    note = tr(
        "The worst first. The loading limit is {loading:.0%} of the capacity. A dash for a year "
        "means not by {year}."
    ).format(loading=study.network.max_loading, year=needs.last_year)
    inferred = tr(
        "An inferred customer is taken to be supplied by the cheapest substation with room today, "
        "so the real loads and years may differ."
    )
    return [
        element("h2", tr("The need")),
        element("p", needs_headline(needs), "lead"),
        *([element("p", answer, "lead")] if answer else []),
        paragraph(growth),
        short_section(
            needs_table(needs)._replace(title=""),
            note,
            firm_note(study),
            inferred if needs.inferred and not needs.feeders else "",
        ),
        *_charts(needs),
        needs_map(layers, needs.last_year),
        *feeder_needs_section(needs, study, layers),
    ]


def firm_note(study: Study) -> str:
    """Say what firm capacity means in this study, and whether a plan must keep to it."""
    if not study.network.firm:
        return tr(
            "Firm capacity is the capacity less the largest transformer; this study does not "
            "require a plan to keep to it."
        )
    share = study.network.firm.transfer_share
    text = tr(
        "Firm capacity is the most load with which a substation gets through the loss of its "
        "largest transformer, so one with a single transformer has none."
    )
    if share == 1:
        text = tr("There is no firm limit, because the study takes all load to be switched away.")
    if not (share and study.feeder_design):
        return text
    caveat = tr(
        "That {share:.0%} of the load can be switched away is an assumption. A plan or a power "
        "flow warns where the network's ties take less."
    )
    return f"{text} {caveat.format(share=share)}"


def _charts(needs: Needs) -> list[str]:
    charts = [need_chart_svg(need, needs.first_year) for need in needs.substations[:_MOST_CHARTS]]
    parts = [f'<div class="charts">{"".join(charts[:_SHOWN_CHARTS])}</div>']
    if folded := charts[_SHOWN_CHARTS:]:
        summary = element(
            "summary", tr("Charts of more substations ({count})").format(count=len(folded))
        )
        parts.append(f'<details>{summary}<div class="charts">{"".join(folded)}</div></details>')
    if rest := len(needs.substations) - len(charts):
        text = tr("The workbook has the yearly loads of the other substations ({count:,}).")
        parts.append(element("p", text.format(count=rest), "small"))
    return parts
