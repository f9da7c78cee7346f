"""Writing a comparison of scenarios: comparison.json, with its map layer, report and workbook.

A scenario is a variant of the study (the settings of a run), and gets a plan of its own. The regret
of a plan under another scenario is what its substations cost there beyond that scenario's own plan.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import geopandas as gpd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list, change_text
from ...common.progress import Monitor
from ...model.comparison import Comparison, Regret
from ...model.site import Site
from ...study.schema import Study
from ..formats.columns import Column, ResultTable, money_column
from ..formats.geopackage import PLAN_LAYERS_FILE, read_layers, write_layers
from ..formats.xlsx import write_workbook
from ..tables.assumption_tables import assumption_tables
from .html_page import element, paragraph, table_section, warnings_section, write_page
from .plan_report import REPORT_FILE
from .svg_map import site_choices_map

FORMAT = 1
COMPARISON_LAYERS_FILE = "comparison.gpkg"
_DESIGN_CAVEAT = tr(
    "Where feeders are designed, the totals are those of networks built from nothing. The regret "
    "is judged on the siting model, which gives each load point a line of its own. It is shown as "
    "0 where that model finds another scenario's substations cheaper."
)
_LINES_CAVEAT = tr(
    "The totals are those of each scenario's works on the existing lines, and of its running "
    "costs. The regret is only a rough guide to the substations. It is judged on the siting model, "
    "which knows no existing lines and gives each load point a line of its own. It is shown as 0 "
    "where that model finds another scenario's substations cheaper."
)


def write_comparison(
    comparison: Comparison,
    study: Study,
    study_sites: Sequence[Site],
    folder: Path,
    monitor: Monitor,
) -> None:
    """Write the comparison's files into `folder`, which already has each scenario's plan."""
    text = json.dumps({"format": FORMAT, **asdict(comparison)}, indent=1, ensure_ascii=False)
    (folder / "comparison.json").write_text(text + "\n", encoding="utf-8")
    sites = gpd.GeoDataFrame(
        {key: [getattr(site, key) for site in comparison.sites] for key in ("id", "name", "share")},
        geometry=[shapely.Point(site.x, site.y) for site in comparison.sites],
        crs=comparison.crs,
    )
    if len(sites):
        write_layers({"site_choices": sites}, folder / COMPARISON_LAYERS_FILE, monitor)
    ((_, areas),) = read_layers(
        folder / comparison.scenarios[0].folder / PLAN_LAYERS_FILE, "service_areas"
    )

    tables = [
        _scenario_table(comparison, study),
        regret_table(comparison, study.currency),
        _site_table(comparison),
    ]
    write_workbook(tables, folder / "comparison.xlsx")
    notes = (
        tr("Each has a folder with its own plan and report. Costs are at present value."),
        tr(
            "Each row's substations under each column's scenario, with the service areas drawn "
            "again: what they cost beyond that scenario's own plan, or the demand that they "
            "cannot serve."
        ),
        tr("The MVA that each scenario adds at each site, and any that it removes to make room."),
    )
    parts = [
        element("p", common_sites_sentence(comparison), "lead"),
        site_choices_map(areas, sites),
        *map(table_section, tables, notes),
        paragraph(
            (_LINES_CAVEAT if study.lines else _DESIGN_CAVEAT) if comparison.has_designs else ""
        ),
        *warnings_section(comparison.warnings),
        table_section(
            assumption_tables(study, study_sites)["assumptions"],
            tr("Before each scenario's changes."),
        ),
    ]
    write_page(folder / REPORT_FILE, tr("{title}: scenarios").format(title=study.title), parts)


def common_sites_sentence(comparison: Comparison) -> str:
    """Return a sentence that names the sites where every scenario builds."""
    if names := [scenario.name for scenario in comparison.scenarios if scenario.cut_short]:
        text = tr(
            "The search was too short to say where to build under: {names}. Give it more time."
        )
        return text.format(names=abbreviated_list(names))
    if names := [site.name for site in comparison.sites if site.share == 1]:
        return tr("Every scenario builds at: {sites}.").format(sites=abbreviated_list(names, 20))
    return tr("There is no site where every scenario builds.")


def regret_table(comparison: Comparison, currency: str) -> ResultTable:
    """Return the regret of each scenario's substations (rows) under each scenario (columns)."""

    def entry(regret: Regret) -> float | str:
        if regret.cut_short:
            return tr("{result} (search cut short)").format(result=entry_text(regret))
        return entry_text(regret) if regret.extra_cost is None else regret.extra_cost

    def entry_text(regret: Regret) -> str:
        if regret.extra_cost is not None:
            return f"{regret.extra_cost:,.0f}"
        unserved = tr("{mva:,.1f} MVA unserved").format(mva=regret.unserved_mva)
        return unserved if regret.unserved_mva else tr("breaks a limit")

    names = [scenario.name for scenario in comparison.scenarios]
    columns = [Column(tr("Substations of")), *(money_column(name, currency) for name in names)]
    rows = [(name, *(entry(x) for x in comparison.regret if x.plan == name)) for name in names]
    title = tr("Regret (siting model)") if comparison.has_designs else tr("Regret")
    return ResultTable(title, columns, rows)


def _scenario_table(comparison: Comparison, study: Study) -> ResultTable:
    """Return each scenario's demand, investment and total cost."""
    columns = [Column(tr("Scenario")), Column(tr("Demand (MVA)"), ",.1f")]
    columns += [money_column(label, study.currency) for label in (tr("Investment"), tr("Total"))]
    scenarios = comparison.scenarios
    rows: list[tuple] = [(x.name, x.demand_mva, x.investment, x.costs.total) for x in scenarios]
    if any(scenario.retired for scenario in scenarios):
        columns.append(Column(tr("Retires")))
        rows = [(*row, abbreviated_list(x.retired) or "–") for row, x in zip(rows, scenarios)]
    return ResultTable(tr("Scenarios"), columns, rows)


def _site_table(comparison: Comparison) -> ResultTable:
    """Return the transformers that each scenario adds and removes at each site."""
    names = [scenario.name for scenario in comparison.scenarios]
    columns = [Column(tr("Site")), *map(Column, names), Column(tr("Chosen in"), ".0%")]
    rows = [
        (
            site.name,
            *(
                change_text(site.added_mva.get(name, ()), site.removed_mva.get(name, ())) or "–"
                for name in names
            ),
            site.share,
        )
        for site in comparison.sites
    ]
    return ResultTable(tr("Sites"), columns, rows)
