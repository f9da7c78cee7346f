"""Building the map layers of the existing lines as they stand, and of the faults in their data."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...common.formatting import abbreviated_list, units_text
from ...model.network import DataFinding, NetworkInstance
from ...model.network_evaluation import NetworkEvaluation
from .frames import Layers, layer_of
from .network_layers import network_layers

_MOST_IDS = 20


def flow_layers(checked: NetworkEvaluation, instance: NetworkInstance, crs: str) -> Layers:
    """Return the network's layers, with its "substations" and the layers of its findings."""
    return {
        **network_layers(checked, instance.conductors, crs),
        "substations": _substations(checked, instance, crs),
        **finding_layers(checked.existing.findings if checked.existing else (), crs),
    }


def _substations(
    checked: NetworkEvaluation, instance: NetworkInstance, crs: str
) -> gpd.GeoDataFrame:
    sites = [site for site in instance.sites if site.id in checked.substations]
    rows = []
    for site in sites:
        result, capacity_mva = checked.substations[site.id], float(sum(site.installed_mva))
        own = [feeder for feeder in checked.feeders if feeder.substation == site.id]
        rows.append(
            {
                "id": site.id,
                "name": site.name,
                "status": "existing",
                "units": units_text(site.installed_mva),
                "capacity_mva": capacity_mva,
                "load_mva": result.load_mva,
                "loading": result.load_mva / capacity_mva,
                "feeders": len(own),
                "customers": sum(feeder.customers for feeder in own),
                "feeder_km": result.feeder_km,
            }
        )
    xy = np.array([(site.x, site.y) for site in sites]).reshape(-1, 2)
    return layer_of(pd.DataFrame(rows), shapely.points(xy), crs)


def finding_layers(findings: Sequence[DataFinding], crs: str) -> Layers:
    """Return "findings", with the points of each finding, and "finding_lines", with its courses.

    A finding that has only courses gets a point in the middle of the first. The two layers share
    their columns, and the number in `row`.
    """
    points, lines = [], []
    for finding in findings:
        courses = [run for run in finding.shape if len(set(run)) > 1]
        spots = [run[0] for run in finding.shape if len(set(run)) == 1]
        if courses and not spots:
            spots = shapely.LineString(courses[0]).interpolate(0.5, normalized=True).coords[:]
        points.append(shapely.multipoints(spots) if spots else None)
        lines.append(shapely.MultiLineString(courses) if courses else None)
    columns = pd.DataFrame(
        {
            "row": np.arange(1, len(findings) + 1),
            "kind": [finding.kind for finding in findings],
            "text": [finding.text for finding in findings],
            "ids": [abbreviated_list(finding.ids, _MOST_IDS) for finding in findings],
        }
    )
    of_lines = layer_of(columns, np.array(lines, dtype=object), crs)
    return {
        "findings": layer_of(columns, np.array(points, dtype=object), crs),
        "finding_lines": of_lines[~of_lines.geometry.isna()],
    }
