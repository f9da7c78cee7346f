"""The paper's 140,000 customers: everything but the search, beside plain geopandas."""

import json
import tempfile
import time
from pathlib import Path

import geopandas as gpd

from benchmarks.tables import print_table
from substation_planner.core import run_study
from substation_planner.core.sample.files import SITING_STUDY_FILE, write_sample
from substation_planner.scripts.desktop import run_in_desktop
from support.studies import quick

CUSTOMERS = 140_000


def geopandas_seconds(town):
    start = time.perf_counter()
    customers, wards = (gpd.read_file(town / f"{name}.shp") for name in ("customers", "wards"))
    customers.sjoin(wards, predicate="within").to_file(town / "joined.gpkg")
    return time.perf_counter() - start


def pipeline_seconds(study_file, out):
    start = time.perf_counter()
    run_study(quick(study_file, generations=1), out)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study_file = write_sample(folder / "town", CUSTOMERS).with_name(SITING_STUDY_FILE)
        baseline = geopandas_seconds(folder / "town")
        rows = [("geopandas: read, join, write", baseline, "")]
        rows.append(("command line", pipeline_seconds(study_file, folder / "out"), ""))
        run_in_desktop(Path(__file__).with_name("window.py"), folder)
        if not (folder / "passed").exists():
            raise RuntimeError((folder / "qgis.log").read_text())
        measured = json.loads((folder / "window.json").read_text())
        rows += [(name, seconds, f"{stall:.2f}") for name, seconds, stall in measured]
    print_table(
        f"{CUSTOMERS:,} customers, with one generation of search (geopandas {gpd.__version__})",
        ("path", "seconds", "times geopandas", "longest stall of the window, s"),
        [
            (name, f"{seconds:.1f}", f"{seconds / baseline:.1f}", stall)
            for name, seconds, stall in rows
        ],
    )
