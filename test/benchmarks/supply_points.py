"""Preparing a design of feeders: for ten times Porto's rows, and along Lisbon's streets."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from substation_planner.core import Study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare

TIMES, MERGED_MVA, REPEATS = 10, 1.0, 2


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def document_of(city, tables=None):
    """The city's study, with its tables in the folder `tables` if one is given."""
    folder = data_folder() / city / "feeders"
    document = json.loads((folder / "study.json").read_text())
    for layer in (document["customers"], document["sites"]):
        layer["source"] = str((tables or folder) / layer["source"])
    return document


def copies(table):
    return pd.concat(
        table.assign(id=table["id"] + f"/{number}", copy=number) for number in range(TIMES)
    )


def split(points):
    """Each row becomes several smaller ones within 50 m of it."""
    rows = copies(points)
    rows[["x", "y"]] += np.random.default_rng(1).uniform(-35, 35, (len(rows), 2))
    return rows.assign(mva=rows["mva"] / TIMES)


def side_by_side(table, width_m):
    rows = copies(table)
    return rows.assign(
        x=rows["x"] + width_m * (rows["copy"] % 3), y=rows["y"] + width_m * (rows["copy"] // 3)
    )


def prepared_with_links(study):
    prepared = prepare(study, NO_MONITOR)
    prepared.section_routes.links(NO_MONITOR)
    return prepared.network_instance


def growth_rows():
    folder = data_folder() / "porto" / "feeders"
    points, sites = (pd.read_csv(folder / name) for name in ("points.csv", "sites.csv"))
    width_m = np.ptp(points[["x", "y"]].to_numpy(), axis=0).max()
    cases = {
        "Porto": (points, sites),
        "each row split in ten": (split(points), sites),
        "ten cities side by side": (side_by_side(points, width_m), side_by_side(sites, width_m)),
    }
    first_s = None
    for name, (points, sites) in cases.items():
        with tempfile.TemporaryDirectory() as tables:
            points.to_csv(Path(tables, "points.csv"), index=False)
            sites.to_csv(Path(tables, "sites.csv"), index=False)
            document = document_of("porto", Path(tables))
            document["feeder_design"]["supply_point_mva"] = MERGED_MVA
            study = Study.from_document(document)
            runs = [timed(prepared_with_links, study) for _ in range(REPEATS)]
        instance, seconds = min(runs, key=lambda run: run[1])
        first_s = first_s or seconds
        counts = len(points), len(sites), len(instance.supply_points.ids)
        yield (name, *(f"{n:,}" for n in counts), f"{seconds:.1f}", f"{seconds / first_s:.1f}")


def lisbon_along_streets():
    document, folder = document_of("lisbon"), data_folder() / "lisbon"
    document["streets"] = {"source": str(folder / "lisbon_detail.gpkg"), "layer": "streets"}
    document["network"].update(distance="streets", distance_factor=1)
    return Study.from_document(document)


def street_rows():
    prepared, seconds = timed(prepare, lisbon_along_streets(), NO_MONITOR)
    yield "reading the layers, and routing the siting model's feeders", seconds
    instance, routes = prepared.network_instance, prepared.section_routes
    yield "the sections between supply points", timed(routes.links, NO_MONITOR)[1]
    sites_xy = np.array([(site.x, site.y) for site in instance.sites])
    yield "from each site to each supply point", timed(routes.from_sites, sites_xy, NO_MONITOR)[1]

    ids = instance.supply_points.ids
    index = {name: n for n, name in enumerate([*ids, *(site.id for site in instance.sites)])}
    sections = json.loads((data_folder() / "lisbon/feeders/best_known.json").read_text())[
        "sections"
    ]
    above = {section["to"]: index[section["from"]] for section in sections}
    parent = np.array([above[name] for name in ids])
    yield "laying one network along the streets", timed(routes.lay_out, parent, sites_xy)[1]


def main():
    header = ("study", "rows", "sites", "supply points", "seconds", "times the first")
    print_table(f"Preparing supply points of up to {MERGED_MVA:g} MVA", header, growth_rows())
    rows = ((step, f"{seconds:.1f}") for step, seconds in street_rows())
    print_table("Routes along Lisbon's streets", ("step", "seconds"), rows)
