"""Building the map layers of the sites that a plan leaves out: unbuilt and retired ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import shapely

from ...common.formatting import units_text
from ...model.result import PlanResult
from ...model.site import Site
from .frames import Layers, layer_of


def site_layers(result: PlanResult) -> Layers:
    """Return those of the layers "unbuilt_sites" and "retired_sites" that have a row."""
    plan, instance = result.plan, result.instance
    in_service = {row.id for row in plan.substations}
    left_out = [site for site in instance.sites if site.id not in in_service]
    layers = {}
    if unbuilt := [site for site in left_out if not site.installed_mva]:
        layers["unbuilt_sites"] = _layer(
            unbuilt,
            plan.crs,
            rule=[site.rule for site in unbuilt],
            site_cost=[float(site.site_cost) for site in unbuilt],
            proposed=[int(site.is_proposed) for site in unbuilt],
        )
    if retired := [site for site in left_out if site.installed_mva]:
        years = [plan.retirement_year(site.id) for site in retired]
        layers["retired_sites"] = _layer(
            retired,
            plan.crs,
            installed=[units_text(site.installed_mva) for site in retired],
            retired_in=[year and instance.economics.calendar_year(year) for year in years],
        ).astype({"retired_in": "Int64"})
    return layers


def _layer(sites: Sequence[Site], crs: str, **columns: Any) -> gpd.GeoDataFrame:
    names = {"id": [site.id for site in sites], "name": [site.name for site in sites]}
    return layer_of({**names, **columns}, shapely.points([(x.x, x.y) for x in sites]), crs)
