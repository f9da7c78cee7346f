"""The hosting capacity beside bisection with the power flow, and the time that an edit takes."""

import time

import numpy as np

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.edit_network import NetworkEditor
from substation_planner.core.workflow.prepare import prepare
from support.hosting import grid_of, random_grid


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def hosting_row(name, grid, count):
    nodes = np.random.default_rng(0).choice(grid.topology.order, count, replace=False)
    shares = grid.hosting().mva[nodes] / [grid.bisected(node) for node in nodes]
    flow_s, hosting_s = seconds(grid.solve, grid.demand), seconds(grid.hosting)
    figures = (f"{x:.1%}" for x in np.percentile(shares, (0, 50, 100)))
    return name, len(grid.ohms), count, *figures, f"{hosting_s:.2f}", f"{hosting_s / flow_s:.0f}"


def main():
    start = time.process_time()
    prepared = prepare(load_study(data_folder() / "ipatinga/study.json"), NO_MONITOR)
    reading_s = time.process_time() - start
    rows = [
        hosting_row("Ipatinga", grid_of(prepared.today_network), 100),
        hosting_row("generated", random_grid(1, 100_000, 140), 10),
    ]
    header = ("network", "sections", "nodes bisected", "least share", "median", "most")
    print_table("The hosting capacity", (*header, "seconds", "power flows"), rows)

    network = prepared.today_network.network
    editor, connector = NetworkEditor(prepared, network, True), LoadConnector(prepared, None)
    node = network.nodes[3000]
    times = {
        "closing a switch": seconds(editor.switch, np.flatnonzero(editor.now.is_open)[0]),
        "drawing a line": seconds(editor.draw, 1000, 3000),
        "placing a load": seconds(connector.joinings, node.x, node.y, 2, connector.years[0]),
    }
    rows = [(name, f"{x:.2f}", f"{x / reading_s:.0%}") for name, x in times.items()]
    print_table("Answers on Ipatinga", ("question", "seconds", "of reading the study"), rows)
