"""Building the tables of a plan that the report and the workbook share.

They give any works, the budget, the need, the load that moves, the headroom and the options, and
then the substations, their losses and interruptions, the feeders, any proposed sites, the outages
and the sites that are not built.
"""

from __future__ import annotations

import geopandas as gpd

from ....i18n import tr
from ...model.network_evaluation import NetworkEvaluation
from ...model.plan import Plan
from ...model.result import PlanResult
from ...model.site import EXCLUDED
from ...study.feeder_design import FeederDesign
from ...study.schema import Study
from ..formats.columns import (
    COLUMNS,
    STATUS_LABELS,
    Column,
    ResultTable,
    layer_table,
    money_column,
)
from ..layers.frames import Layers
from .backfeed_table import backfeed_table
from .budget_tables import (
    alternatives_table,
    at_risk_table,
    budget_detail_table,
    budget_table,
    total_table,
)
from .feeder_tables import bill_table, siting_table
from .network_tables import YES_OR_NO, network_tables
from .outage_table import outage_table
from .reliability_tables import reliability_table
from .today_tables import headroom_table, moved_load_table, needs_table
from .works_tables import outcome_table, works_by_kind_table, works_table

# Each table shows these columns of a map layer.
_SUBSTATION_COLUMNS = (
    "name status installed removed added load_mva loading firm_mva customers worst_drop"
)
_ENERGY_COLUMNS = "name feeder_km feeder_loss_mwh transformer_loss_mwh unsupplied_mwh"
_SPOKE_COLUMNS = (
    "load_point substation name mva length_km conductor circuits current_a loss_kw voltage_drop "
    "existing cost"
)
_PROPOSED_COLUMNS = "id name chosen x y"


def plan_tables(result: PlanResult, study: Study, layers: Layers) -> dict[str, ResultTable]:
    """Return the tables by key, in the workbook's order. `layers` are the plan's."""
    plan, first_year = result.plan, result.instance.economics.calendar_year(1)
    currency, tables = study.currency, {}
    if plan.works:
        tables["works"] = works_table(plan, first_year, currency)
        tables["works_by_kind"] = works_by_kind_table(plan, currency)
    if plan.without_works and plan.with_works:
        last_year = first_year + result.instance.economics.years - 1
        tables["outcome"] = outcome_table(plan.without_works, plan.with_works, last_year, currency)
    tables["budget"] = budget_table(plan, first_year, currency)
    if plan.budget:
        tables["purchases"] = budget_detail_table(plan, first_year, currency)
    if result.network and study.feeder_design:
        tables.update(_design_tables(result, result.network, study.feeder_design, currency))
    elif plan.costs.feeders:
        tables["conductors_bought"] = _new_feeders(result, currency)
    tables["costs"] = total_table(plan, currency)
    if plan.stages:
        tables["at_risk"] = at_risk_table(plan, first_year)
    if plan.needs:
        tables.update(needs=needs_table(plan.needs), moved=moved_load_table(plan))
    tables["headroom"] = headroom_table(plan, first_year)
    if plan.alternatives:
        tables["options"] = alternatives_table(plan, currency)
    tables.update(_last_year_tables(plan, layers))
    if "unbuilt_sites" in layers:
        tables["unbuilt"] = _unbuilt_table(layers["unbuilt_sites"], currency)
    return tables


def _design_tables(
    result: PlanResult, checked: NetworkEvaluation, design: FeederDesign, currency: str
) -> dict[str, ResultTable]:
    """Return the tables that only a plan with designed feeders has."""
    plan, instance = result.plan, result.instance
    tables = {}
    if not all(section.is_existing for section in checked.network.sections):
        tables["bill"] = bill_table(
            checked.network, design, instance.conductors, instance.crossing_cost, currency
        )
    change = plan.network.reliability_change if plan.network else None
    tables["reliability"] = reliability_table(checked.reliability, checked.feeders, change)
    if plan.network and plan.network.backfeed_options:
        tables["backfeed"] = backfeed_table(plan.network.backfeed_options, currency)
    if plan.siting_estimate:
        tables["siting"] = siting_table(plan, plan.siting_estimate, currency)
    return tables


def _line_tables(plan: Plan, layers: Layers) -> dict[str, ResultTable]:
    """Return the table of the feeders and, if they are designed, those of their parts."""
    if plan.network:
        return network_tables(layers, plan.site_names(), plan.works)
    feeders = layers["feeders"].assign(name=layers["feeders"]["substation"].map(plan.site_names()))
    feeders["existing"] = feeders["existing"].map(YES_OR_NO)
    return {"feeders": layer_table(tr("Feeders"), feeders, _SPOKE_COLUMNS)}


def _last_year_tables(plan: Plan, layers: Layers) -> dict[str, ResultTable]:
    """Return the tables of the plan's last year."""
    substations = layers["substations"]
    substations = substations.assign(status=substations["status"].map(STATUS_LABELS))
    names = _SUBSTATION_COLUMNS
    if not any(row.removed_mva for row in plan.substations):
        names = names.replace("removed", "")
    tables = {
        "substations": layer_table(tr("Substations"), substations, names),
        "energy": _with_total(
            layer_table(tr("Losses and interruptions"), substations, _ENERGY_COLUMNS)
        ),
        **_line_tables(plan, layers),
    }
    if "proposed_sites" in layers:
        sites = layers["proposed_sites"]
        chosen_first = sites.iloc[(sites["chosen"] != tr("yes")).argsort(kind="stable")]
        tables["proposed"] = layer_table(tr("Proposed sites"), chosen_first, _PROPOSED_COLUMNS)
    return {**tables, "outages": outage_table(plan.outages, plan.site_names())}


def _unbuilt_table(sites: gpd.GeoDataFrame, currency: str) -> ResultTable:
    """Return the candidates that the plan does not build, with the planner's own first."""
    columns = [
        COLUMNS["name"],
        Column(tr("Origin")),
        COLUMNS["reason"],
        money_column(tr("Site cost"), currency),
        COLUMNS["x"],
        COLUMNS["y"],
    ]
    rows = [
        (
            site.name,
            tr("proposed") if site.proposed else tr("given"),
            tr("excluded by a rule") if site.rule == EXCLUDED else tr("not chosen"),
            site.site_cost,
            site.geometry.x,
            site.geometry.y,
        )
        for site in sites.itertuples()
    ]
    return ResultTable(tr("Sites considered and not built"), columns, rows, is_faint=True)


def _with_total(table: ResultTable) -> ResultTable:
    """Return the table with a last row that sums every column but the first."""
    sums = [sum(row[at] for row in table.rows) for at in range(1, len(table.columns))]
    return table._replace(rows=[*table.rows, (tr("Total"), *sums)], ends_in_total=True)


def _new_feeders(result: PlanResult, currency: str) -> ResultTable:
    """Split the budget's new feeders into their conductors and barrier crossings."""
    instance = result.instance
    new = [feeder for feeder in result.evaluation.connections if not feeder.is_existing]
    rows: list[tuple] = []
    for conductor in instance.conductors:
        if km := sum(x.length_km * x.circuits for x in new if x.conductor == conductor.name):
            name = tr("Conductor {name}").format(name=conductor.name)
            rows.append((name, round(km, 2), tr("circuit km"), km * conductor.cost_per_km))
    if crossings := sum(feeder.crossings for feeder in new):
        cost = crossings * instance.crossing_cost
        rows.append((tr("Crossing of a barrier"), crossings, tr("crossings"), cost))
    rows.append((tr("All new feeders"), "", "", sum(row[-1] for row in rows)))
    columns = [
        Column(tr("Item")),
        Column(tr("Quantity"), ",g"),
        Column(tr("Unit")),
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("New feeders in the budget"), columns, rows, ends_in_total=True)
