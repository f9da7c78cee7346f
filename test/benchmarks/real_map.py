"""Street distances beside QGIS's network analysis; proposed sites and connected areas."""

import time
from dataclasses import replace

import numpy as np
from qgis.analysis import (
    QgsGraphAnalyzer,
    QgsGraphBuilder,
    QgsNativeAlgorithms,
    QgsNetworkDistanceStrategy,
    QgsVectorLayerDirector,
)
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from benchmarks.running import above, data_folder
from benchmarks.tables import print_table
from substation_planner.core import run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.geography.distances import Routes
from substation_planner.core.inputs.context_layers import read_context_layers
from substation_planner.core.study.layers import Candidates, Layer
from substation_planner.core.workflow.prepare import prepare
from support.studies import quick


def scripted_distances(streets, sites, loads):
    """One graph, with the same 2 m tolerance for gaps, and one search for each site."""
    layer = QgsVectorLayer(f"{streets.source}|layername={streets.layer}")
    start = time.process_time()
    director = QgsVectorLayerDirector(layer, -1, "", "", "", QgsVectorLayerDirector.DirectionBoth)
    director.addStrategy(QgsNetworkDistanceStrategy())
    builder = QgsGraphBuilder(layer.crs(), True, 2)
    tied = director.makeGraph(builder, [QgsPointXY(*xy) for xy in (*sites, *loads)])
    graph = builder.graph()
    vertices = [graph.findVertex(point) for point in tied]
    for site in vertices[: len(sites)]:
        np.array(QgsGraphAnalyzer.dijkstra(graph, site, 0)[1])[vertices[len(sites) :]]
    return time.process_time() - start


def toolbox_distances(streets, sites, loads):
    """As a planner would get them: "Shortest path (point to layer)", once for each site."""
    layer = QgsVectorLayer(f"{streets.source}|layername={streets.layer}")
    ends = QgsVectorLayer(f"Point?crs={layer.crs().authid()}", "loads", "memory")
    for xy in loads:
        end = QgsFeature()
        end.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*xy)))
        ends.dataProvider().addFeature(end)
    algorithm = QgsApplication.processingRegistry().algorithmById("native:shortestpathpointtolayer")
    values = {
        "INPUT": layer,
        "END_POINTS": ends,
        "STRATEGY": 0,
        "TOLERANCE": 2,
        "OUTPUT": "memory:",
    }
    start = time.process_time()
    for x, y in sites:
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        context.setProject(QgsProject.instance())
        algorithm.run({**values, "START_POINT": f"{x},{y}"}, context, feedback, {}, False)
    return time.process_time() - start


def street_rows():
    study = quick(data_folder() / "lisbon/study.json")
    prepared = prepare(study, NO_MONITOR)
    streets = Layer(str(data_folder() / "lisbon/lisbon_detail.gpkg"), "streets")
    study = replace(study, streets=streets, network=replace(study.network, distance="streets"))
    context_layers = read_context_layers(
        study.streets, None, None, None, prepared.demand, NO_MONITOR
    )
    sites, loads = [(site.x, site.y) for site in prepared.instance.sites], prepared.load_points.xy
    start = time.process_time()
    km, _ = Routes(study.network, study.conductors, None, context_layers, loads).measure(
        sites, NO_MONITOR
    )
    ours = time.process_time() - start
    reached = f"{np.isfinite(km).any(axis=0).sum()} of {len(loads)}"
    yield f"ours: {len(sites)} sites, {reached} load points reached", f"{ours:.1f}", ""
    rivals = {"QGIS's classes, one graph": scripted_distances, "QGIS's toolbox": toolbox_distances}
    for name, rival in rivals.items():
        theirs = rival(streets, sites, loads.tolist())
        yield name, f"{theirs:.1f}", f"{ours / theirs:.3f}"


def city_rows():
    for city in ("lisbon", "porto"):
        study = quick(data_folder() / city / "study.json", None)
        given = [
            site for site in prepare(study, NO_MONITOR).instance.sites if not site.installed_mva
        ]
        (site_cost,) = {site.site_cost for site in given}
        proposing = replace(
            study,
            site_rules={site.id: {"rule": "excluded"} for site in given},
            candidates=Candidates(len(given), site_cost),
        )
        connecting = replace(study, network=replace(study.network, connected_areas=True))
        free, proposed, connected = map(run_study, (study, proposing, connecting))
        costs = (above(plan.costs.total, free.costs.total) for plan in (proposed, connected))
        yield city, len(given), *costs, free.islands


def main():
    application = QgsApplication([], False)
    application.initQgis()
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    header = (
        "city",
        "candidates",
        "with as many proposed",
        "with connected areas",
        "islands without",
    )
    print_table("Cost above the plain plan, with no time limit", header, city_rows())
    print_table(
        "Street distances in Lisbon", ("method", "seconds", "our share of it"), street_rows()
    )
