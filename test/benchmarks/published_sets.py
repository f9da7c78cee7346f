"""Reading the published single-source capacitated facility location instances."""

import csv
import re

import numpy as np

from substation_planner.core.solver.options import SiteOptions
from substation_planner.core.solver.problem import Problem


def instances(data, name):
    """Each instance of a set as (file, problem, published cost)."""
    with (data / "benchmarks/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(name + "/")]
    for row in rows:
        yield row["file"], read(data / "benchmarks" / row["file"], name), float(row["value"])


def read(path, name):
    numbers = np.array(re.findall(rb"[\d.]+(?:[eE][+-]?\d+)?", path.read_bytes()), dtype=float)
    if name == "diaz_fernandez":
        n, m = numbers[:2].astype(int)
        _, cost, demand, fixed, capacity, _ = np.split(numbers, np.cumsum([2, n * m, n, m, m]))
        return location_problem(cost.reshape(n, m).T, demand, fixed, capacity)
    m, n = numbers[:2].astype(int)
    _, sites, demand, cost, _ = np.split(numbers, np.cumsum([2, 2 * m, n, m * n]))
    return location_problem(cost.reshape(m, n), demand, sites[1::2], sites[::2])


def location_problem(cost, demand, fixed, capacity):
    """Each site is closed, or open at its one capacity."""
    weight, nothing = np.tile(demand, (len(cost), 1)), np.zeros((len(cost), 2))
    fixed, capacity = (np.column_stack([nothing[:, 0], column]) for column in (fixed, capacity))
    return Problem(
        np.ascontiguousarray(cost),
        weight,
        weight,
        SiteOptions(fixed, nothing, nothing, nothing, capacity),
    )
