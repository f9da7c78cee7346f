"""Reading and tracing 100,000 generated line segments, beside geopandas reading the same file."""

import tempfile
import threading
import time
from pathlib import Path

import geopandas as gpd
import numpy as np

from benchmarks.tables import print_table
from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.inputs.demand import read_demand
from substation_planner.core.inputs.existing.read import read_existing
from substation_planner.core.inputs.formats.gdal import ENGINE
from substation_planner.core.inputs.sites import read_sites
from substation_planner.core.workflow.network_instance import supply_ground
from support.drawn_lines import drawn_study
from support.random_lines import random_network, spoilt

REPEATS = 2


def timed(work):
    """The least seconds of the processor, and the longest that another thread had to wait."""
    seconds, pauses = [], []
    for _ in range(REPEATS):
        worker, beats = threading.Thread(target=work), [time.process_time()]
        worker.start()
        while worker.is_alive():
            time.sleep(0.01)
            beats.append(time.process_time())
        seconds.append(beats[-1] - beats[0])
        pauses.append(np.diff(beats).max())
    return min(seconds), min(pauses)


def reader_of(study):
    demand = read_demand(study, NO_MONITOR)
    sites, _ = read_sites(study.sites, demand, NO_MONITOR)
    points = supply_ground(study, demand.customers, sites, ContextLayers(), NO_MONITOR).points
    return lambda: read_existing(study, demand, sites, points, NO_MONITOR)


def cases():
    lines, loads = random_network(1, side=316, ties=0.01, loads=0.1)
    yield "node ids", lines, (), loads
    bare = [{key: x[key] for key in x if key not in ("from", "to")} for x in lines]
    yield "geometry", bare, (), loads
    lines, loads = random_network(1, side=365, ties=0.01, loads=0.1)
    lines, switches = spoilt(lines, 1)
    switches = [x for number, x in enumerate(switches) if x["open"] or number % 10 == 0]
    yield "geometry, with gaps, T-joints and switches", lines, switches, loads


def rows():
    for name, lines, switches, loads in cases():
        with tempfile.TemporaryDirectory() as folder:
            study = load_study(drawn_study(Path(folder), lines, switches, loads))
            files = [layer.path for layer in (study.lines, *(study.switches or ()))]
            theirs, _ = timed(lambda files=files: [gpd.read_file(x, engine=ENGINE) for x in files])
            ours, pause = timed(reader_of(study))
        figures = f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs:.1f}", f"{pause:.2f}"
        yield name, f"{len(lines):,}", f"{len(switches):,}", *figures


def main():
    header = ("joined by", "lines", "switches", f"geopandas with {ENGINE}, s", "ours, s", "ratio")
    print_table("Reading the existing lines", (*header, "longest pause, s"), rows())
