"""The parts of a plan's report that are about its designed feeders.

The siting model shortlists the sites. It gives each load point a spoke: a feeder of its own.
"""

from __future__ import annotations

from collections.abc import Iterator

from ....i18n import tr
from ...common.formatting import money
from ...model.network_summary import NetworkSummary
from ...model.plan import Plan
from ...study.feeder_design import FeederDesign
from ...study.schema import Study
from ..formats.columns import TABLE_LABELS, ResultTable
from .claims import network_sentence
from .html_page import element, paragraph, short_section
from .reliability_report import backfeed_section

# The report's page has room for these columns of the table of feeders.
_FEEDER_COLUMNS = 9
_MOST_GAP = 1.1


def feeder_sections(
    network: NetworkSummary, study: Study, tables: dict[str, ResultTable]
) -> list[str]:
    """Return the HTML on what the feeders are, what they take to build, and how they fare."""
    design, year = study.feeder_design, study.economics.calendar_year(study.economics.years)
    limits = tr(
        "At the peak of {year}, the most loaded first; the workbook has every feeder and section. "
        "Limits: {loading:.0%} of a conductor's rating, and a drop of {drop:.1%}."
    ).format(
        year=year,
        loading=design.max_feeder_loading if design else 1,
        drop=study.network.max_voltage_drop,
    )
    faults = tr(
        "Worked out from the assumed {rate:g} faults for each km and year. The feeders have no "
        "ties, so what lies beyond a fault is without supply until the repair. Outages of the "
        "substations are not in these indices."
    ).format(rate=study.network.failures_per_km_year)
    if study.lines:
        faults = tr(
            "Worked out from the assumed {rate:g} faults for each km and year. A fault takes its "
            "whole feeder out until it is isolated, and what lies beyond it until the repair. "
            "Fuses, reclosers and supply through open points are not counted, nor are outages of "
            "the substations."
        ).format(rate=study.network.failures_per_km_year)
    if design and design.transformer_failures_per_year:
        own = tr("They do count {rate:g} failures a year of each supply point's own transformer.")
        faults += " " + own.format(rate=design.transformer_failures_per_year)
    return [
        element("h2", tr("The feeders")),
        paragraph(network_sentence(network)),
        short_section(tables["bill"], *_example_prices(network, design), is_whole=True)
        if "bill" in tables
        else "",
        short_section(_most_loaded_first(tables["feeders"]), limits),
        short_section(tables["reliability"], faults),
        backfeed_section(tables["backfeed"]) if "backfeed" in tables else "",
    ]


def _example_prices(network: NetworkSummary, design: FeederDesign | None) -> Iterator[str]:
    """Name the defaults in the bill, since those stay when a user enters the catalogues' prices."""
    example = FeederDesign()
    if design and design.bay_cost == example.bay_cost and network.costs.bays:
        yield tr("The price of a bay is the example's, which is an assumption.")
    if design and design.junction_cost == example.junction_cost and network.costs.switches:
        yield tr("The price of a junction is the example's, which is an assumption.")


def _most_loaded_first(table: ResultTable) -> ResultTable:
    at = [column.label for column in table.columns].index(TABLE_LABELS["loading"])
    rows = [row[:_FEEDER_COLUMNS] for row in sorted(table.rows, key=lambda row: -row[at])]
    return table._replace(columns=table.columns[:_FEEDER_COLUMNS], rows=rows)


def siting_section(plan: Plan, study: Study, tables: dict[str, ResultTable]) -> str:
    """Return the HTML that sets the siting estimate beside the total, and says why they differ."""
    estimate = plan.siting_estimate
    if estimate is None:
        text = tr(
            "There is no siting estimate. The siting model, which gives each load point a feeder "
            "of its own, found no plan in its time, so the design chose the sites by itself."
        )
        return paragraph(text)
    why = tr(
        "The sites were shortlisted on a simpler model, whose total is no budget. It sums the "
        "customers into load points, and gives each one a line of its own. It has no bays, and no "
        "lines within a load point. The plan pays for a route to every supply point, and its "
        "feeders share their routes."
    )
    existing = tr("That model also counts today's feeders as free, which the plan does not.")
    bound = tr("No plan of that model costs less than {cost}, which says nothing of a network.")
    is_rough = not estimate.lower_bound or estimate.total > _MOST_GAP * estimate.lower_bound
    return short_section(
        tables["siting"],
        why,
        tr("Its search was brief, and may be far from its best.") if is_rough else "",
        existing if plan.needs and study.network.existing_feeders else "",
        bound.format(cost=money(int(estimate.lower_bound), study.currency))
        if estimate.lower_bound
        else "",
    )
