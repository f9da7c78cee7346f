"""Our power flow beside pandapower's and OpenDSS's, on the exports of two cities' networks."""

import tempfile
import time

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from substation_planner.core import export_network
from substation_planner.core.evaluation.network_arrays import NetworkArrays
from substation_planner.core.outputs.formats.opendss_script import plain_names
from support.drawn_networks import best_known_flow
from support.oracles import solve_exports

REPEATS = 20


def our_flow(instance, network):
    """The voltages, and the least seconds from the arrays to the flow, with tracing the feeders."""
    arrays, seconds = NetworkArrays.of(instance, network), []
    for _ in range(REPEATS):
        start = time.process_time()
        _, flow = arrays.solve(instance)
        seconds.append(time.process_time() - start)
    return {node.id: abs(pu) for node, pu in zip(network.nodes, flow.voltage_pu)}, min(seconds)


def rows():
    for city in ("lisbon", "porto"):
        folder = data_folder() / city / "feeders"
        ours, seconds = our_flow(*best_known_flow(folder))
        with tempfile.TemporaryDirectory() as out:
            kinds = ("pandapower", "opendss")
            files = [export_network(folder / "best_known.json", kind, out) for kind in kinds]
            pandapower, opendss = solve_exports(files, REPEATS)
        bus = plain_names(ours)
        yield (
            city,
            len(ours),
            f"{max(abs(pu - pandapower['voltage_pu'][x]) for x, pu in ours.items()):.0e}",
            f"{max(abs(pu - opendss['voltage_pu'][bus[x].lower()]) for x, pu in ours.items()):.0e}",
            f"{1000 * seconds:.1f}",
            f"{1000 * pandapower['seconds']:.1f}",
            f"{pandapower['seconds'] / seconds:.1f}",
        )


def main():
    header = ("city", "nodes", "most pu from pandapower", "from OpenDSS")
    header += ("our ms", "pandapower's ms", "times as fast")
    print_table("The power flow", header, rows())
