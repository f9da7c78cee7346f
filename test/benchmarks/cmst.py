"""The feeder search on the published capacitated minimum spanning tree problems."""

import csv
import statistics
import time
from collections import defaultdict

import numpy as np

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from support.feeder_problems import designs_of, spanning_tree_cost, spanning_tree_problem

SECONDS = 10


def published():
    """Each problem's name, matrix, demands, capacity and published cost. The root comes last."""
    folder = data_folder() / "cmst"
    with (folder / "best_known.csv").open() as rows:
        for row in csv.DictReader(rows):
            if row["status"].startswith("published"):
                upper = np.triu(
                    np.loadtxt(folder / f"matrices/{row['instance']}.csv", delimiter=","), 1
                )
                demand = np.ones(int(row["nodes"]))
                if row["demands"] != "unit":
                    demand = np.loadtxt(folder / row["demands"], delimiter=",", skiprows=1)[:, 1]
                yield (
                    row["instance"],
                    upper + upper.T,
                    demand,
                    int(row["capacity"]),
                    int(row["best"]),
                )


def rows():
    gaps = defaultdict(list)
    for name, matrix, demand, capacity, best in published():
        problem = spanning_tree_problem(matrix, demand, capacity)
        design = designs_of(problem, seconds=SECONDS, clock=time.process_time)[0]
        gap = spanning_tree_cost(matrix, demand, capacity, design.district.parent) / best - 1
        gaps[name.replace("r", "-").split("-")[0]].append(gap)
    gaps["all"] = [gap for own in gaps.values() for gap in own]
    for family, own in gaps.items():
        matched = sum(gap < 1e-9 for gap in own)
        yield family, len(own), f"{statistics.mean(own):.2%}", f"{max(own):.2%}", matched


def main():
    header = ("set", "problems", "mean gap", "worst gap", "published cost reached")
    print_table(f"Capacitated spanning trees, {SECONDS} s each, one seed", header, rows())
