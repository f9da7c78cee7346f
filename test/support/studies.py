"""Small studies, written as files."""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from substation_planner.core import load_study
from substation_planner.core.aggregation.load_points import feeder_rating_mva, form_load_points
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.customers import Customers
from substation_planner.core.inputs.demand import Demand
from substation_planner.core.inputs.wards import Wards
from substation_planner.core.study.layers import Domains
from substation_planner.core.study.schema import DEFAULT_CONDUCTORS

CASES = Path(__file__).parents[1] / "cases"
CRS = "EPSG:32633"
LAST_YEAR = date.today().year + 6  # of a study with the default horizon
ORIGIN = np.array([500_000.0, 5_000_000.0])


def write_study(folder, loads, sites, **changes):
    """Loads are (x km, y km, MVA); sites are (x km, y km, installed, site cost)."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, header, prefix, rows in (
        ("loads", "id,x,y,mva", "L", loads),
        ("sites", "id,x,y,installed,site_cost", "S", sites),
    ):
        lines = [
            ",".join(map(str, (f"{prefix}{n}", *(ORIGIN + 1000 * np.array([x, y])), *rest)))
            for n, (x, y, *rest) in enumerate(rows, 1)
        ]
        (folder / f"{name}.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
    table = {"crs": CRS, "x_field": "x", "y_field": "y", "id_field": "id"}
    document = {
        "crs": CRS,
        "customers": {"source": "loads.csv", **table, "demand_field": "mva", "demand_unit": "MVA"},
        "domains": {"method": "none"},
        "sites": {
            "source": "sites.csv",
            **table,
            "installed_field": "installed",
            "cost_field": "site_cost",
        },
        **changes,
    }
    (folder / "study.json").write_text(json.dumps(document), encoding="utf-8")
    return folder / "study.json"


AWKWARD_NAMES = ["=1+1", "<b>", "[% 1 + 1 %]", "O'Neil", "../x", "همدان"]


def study_with_awkward_names(folder):
    """Each name is a site's id too. The first must grow, and the others have an odd size."""
    places = range(0, 8 * len(AWKWARD_NAMES), 8)
    loads = [(0, 1, 9), *((x, 2, 5) for x in places)]
    sites = [(x, 0, "16" if x else "15", "") for x in places]
    file = write_study(folder, loads, sites, name="<b>Town", solver={"generations": 3})
    text = (folder / "sites.csv").read_text()
    for number, name in enumerate(AWKWARD_NAMES, 1):
        text = text.replace(f"S{number},", f"{name},")
    (folder / "sites.csv").write_text(text, encoding="utf-8")
    return file


def quick(study_file, generations=3, **solver):
    study = load_study(study_file)
    return replace(study, solver=replace(study.solver, generations=generations, **solver))


def write_layer(path, shapes, crs=CRS, **columns):
    gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs).to_file(path)
    return str(path)


def demand_of(xy, mva, wards=None):
    """Customers and wards as the readers would hand them on."""
    ids = np.array([f"c{n}" for n in range(len(xy))], dtype=object)
    left_out = gpd.GeoDataFrame()
    zeros, unknown = np.zeros(len(xy), dtype=int), np.full(len(xy), "", dtype=object)
    figures = np.array(xy, float), np.array(mva, float), zeros, zeros, zeros
    details = zeros, zeros + 1, unknown, zeros > 0, zeros == 0
    customers = Customers(ids, ids, *figures, unknown, zeros > 0, left_out, (), *details)
    if wards is not None:
        shapes = np.array([shapely.multipolygons([ward]) for ward in wards], dtype=object)
        wards = Wards(names := tuple("ABCDEFGH"[: len(wards)]), names, shapes)
    return Demand(CRS, np.array([15.0, 45.0]), customers, wards)


def load_points_of(demand, **domains):
    """The load points that these settings give, with the default voltage and conductors."""
    if domains.get("method") == "polygons":
        domains["source"] = "wards.shp"
    rating_mva = feeder_rating_mva(20, DEFAULT_CONDUCTORS)
    return form_load_points(demand, Domains(**domains), rating_mva, NO_MONITOR)


def referee(data, study_file, plan_file):
    """The verdict of the referee that comes with the data. It shares no code with the plugin."""
    command = [sys.executable, "-B", data.parent / "tools/referee.py", study_file, plan_file]
    return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()[-1]


def network_referee(data, study_file, network_file):
    """The finished process of the networks' referee, which exits with 0 if it accepts one."""
    tool = data.parent / "tools/network_referee.py"
    command = [sys.executable, "-B", tool, study_file, network_file]
    return subprocess.run(command, capture_output=True, text=True)


def numbered_sites(folder, **changes):
    """A study whose sites have no id field: one substation at 0 km, and plots at 3, 6 and 9 km."""
    sites = [(0, 0, "15", ""), *((x, 0, "", 1e5) for x in (3, 6, 9))]
    study = quick(write_study(folder, [(0, 0, 4), (3, 0, 1)], sites, **changes))
    return replace(study, sites=replace(study.sites[0], id_field=None))


def reverse_rows(file):
    header, *rows = file.read_text().splitlines()
    file.write_text("\n".join([header, *reversed(rows)]))
