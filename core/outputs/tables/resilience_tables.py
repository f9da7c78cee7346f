"""The tables of outages and of build years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....i18n import tr
from ...common.formatting import units_text
from ...model.plan import Outage, Plan
from ...study.assumptions import Economics
from ..formats.columns import Column, Table, money_column
from ..layers.yearly_layers import first_year

_LOST = {"unit": tr("its largest unit"), "substation": tr("everything")}


def resilience_tables(plan: Plan, economics: Economics, currency: str) -> dict[str, Table]:
    tables = {"years": _years(plan, economics, currency)} if plan.stages else {}
    names = {row.id: row.name for row in plan.substations}
    return {**tables, "outages": outage_table(plan.outages, names)}


def outage_table(outages: Sequence[Outage], names: Mapping[str, str]) -> Table:
    columns = [Column(tr("Substation")), Column(tr("Loses"))]
    columns += [
        Column(label, ",.1f")
        for label in (tr("Keeps (MVA)"), tr("Picked up (MVA)"), tr("Dark (MVA)"))
    ]
    rows = [
        (
            names[outage.substation],
            _LOST[outage.lost],
            outage.kept_mva,
            sum(outage.picked_up_mva.values()),
            outage.dark_mva,
            ", ".join(f"{names[site]} ({mva:.1f})" for site, mva in outage.picked_up_mva.items()),
        )
        for outage in outages
    ]
    return Table(tr("Outages"), [*columns, Column(tr("Picked up by"))], rows)


def _years(plan: Plan, economics: Economics, currency: str) -> Table:
    rows: list[tuple] = []
    for stage in plan.stages:
        works = []
        for row in plan.substations:
            dated = zip(row.added_mva, row.added_years or ())
            if units := units_text(mva for mva, year in dated if year == stage.year):
                works.append(f"{row.name}: {units}")
        year = f"{stage.year} ({first_year(economics) + stage.year - 1})"
        rows.append((year, stage.demand_mva, stage.spending, "; ".join(works) or "–"))
    rows.append((tr("Total"), "", sum(stage.spending for stage in plan.stages), ""))
    columns = [Column(tr("Year")), Column(tr("Demand (MVA)"), ",.1f")]
    columns += [
        money_column(tr("Spending"), currency),
        Column(tr("Transformers added (MVA)")),
    ]
    return Table(tr("Build years"), columns, rows, ends_in_total=True)
