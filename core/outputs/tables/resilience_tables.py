"""Building the table of outages and the table of build years.

An outage is the loss of a substation's largest transformer, or of the whole substation, at the
peak. Its load is kept, picked up by other substations, or left "dark", which is without supply.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....i18n import tr
from ...common.formatting import units_text
from ...model.plan import Outage, Plan
from ...study.assumptions import Economics
from ..formats.columns import Column, ResultTable, money_column

_LOST_LABELS = {"unit": tr("its largest unit"), "substation": tr("everything")}


def resilience_tables(plan: Plan, economics: Economics, currency: str) -> dict[str, ResultTable]:
    """Return the table "years", if the plan has build years, and the table "outages"."""
    tables = {"years": _build_years_table(plan, economics, currency)} if plan.stages else {}
    names = {row.id: row.name for row in plan.substations}
    return {**tables, "outages": outage_table(plan.outages, names)}


def outage_table(outages: Sequence[Outage], names: Mapping[str, str]) -> ResultTable:
    """Return a table with a row for each outage. `names` has the substations' names by id."""
    columns = [Column(tr("Substation")), Column(tr("Loses"))]
    columns += [
        Column(label, ",.1f")
        for label in (tr("Keeps (MVA)"), tr("Picked up (MVA)"), tr("Dark (MVA)"))
    ]
    rows: list[tuple] = [
        (
            names[outage.substation],
            _LOST_LABELS[outage.lost],
            outage.kept_mva,
            sum(outage.picked_up_mva.values()),
            outage.dark_mva,
            ", ".join(f"{names[site]} ({mva:.1f})" for site, mva in outage.picked_up_mva.items()),
        )
        for outage in outages
    ]
    columns.append(Column(tr("Picked up by (ties assumed)")))
    if any(outage.cut_short for outage in outages):
        note = tr("search cut short: less may be dark")
        columns.append(Column(tr("Note")))
        rows = [(*row, note if outage.cut_short else "") for row, outage in zip(rows, outages)]
    return ResultTable(tr("Outages"), columns, rows)


def _build_years_table(plan: Plan, economics: Economics, currency: str) -> ResultTable:
    """Return each year's demand, spending and added transformers, with the total spending."""
    rows: list[tuple] = []
    for stage in plan.stages:
        additions = []
        for substation in plan.substations:
            units_and_years = zip(substation.added_mva, substation.added_years or ())
            if units := units_text(mva for mva, year in units_and_years if year == stage.year):
                additions.append(f"{substation.name}: {units}")
        year = f"{stage.year} ({economics.calendar_year(stage.year)})"
        rows.append((year, stage.demand_mva, stage.spending, "; ".join(additions) or "–"))
    rows.append((tr("Total"), "", sum(stage.spending for stage in plan.stages), ""))
    columns = [Column(tr("Year")), Column(tr("Demand (MVA)"), ",.1f")]
    columns += [
        money_column(tr("Spending"), currency),
        Column(tr("Transformers added (MVA)")),
    ]
    is_guess = any(stage.cut_short for stage in plan.stages)
    title = tr("Build years (a first guess)") if is_guess else tr("Build years")
    return ResultTable(title, columns, rows, ends_in_total=True)
