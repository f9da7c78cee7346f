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
    return [
        element("h2", tr("The feeders")),
        paragraph(network_sentence(network)),
        short_section(tables["bill"], *_example_prices(tables["bill"], design), is_whole=True)
        if "bill" in tables
        else "",
        short_section(_most_loaded_first(tables["feeders"]), limits),
    ]


def _example_prices(bill: ResultTable, design: FeederDesign | None) -> Iterator[str]:
    """Name the defaults in the bill, since those stay when a user enters the catalogues' prices."""
    example, units = FeederDesign(), {row[2] for row in bill.rows}
    if design and design.bay_cost == example.bay_cost and tr("bays") in units:
        yield tr("The price of a bay is the example's, which is an assumption.")
    if design and design.tie_cost == example.tie_cost and tr("ties") in units:
        yield tr("The price of a tie's switch is the example's, which is an assumption.")
    if design and design.junction_cost == example.junction_cost and tr("junctions") in units:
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
