"""Small problems for the solver's tests, and their optimum by brute force."""

import itertools

import numpy as np

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.solver.options import SiteOptions
from substation_planner.core.solver.problem import Problem
from substation_planner.core.workflow.prepare import formulate_or_refuse, prepare


def never_stop():
    pass


def problem_of(study_file):
    return formulate_or_refuse(prepare(load_study(study_file), NO_MONITOR), NO_MONITOR).problem


def plain_problem(cost, demand, capacities, fixed):
    """Every site is closed, or takes one of the same few capacities at its fixed cost."""
    cost = np.array(cost, dtype=float)
    weight = np.tile(np.array(demand, dtype=float), (len(cost), 1))
    fixed, high = (np.tile([0.0, *row], (len(cost), 1)) for row in (fixed, capacities))
    return Problem(cost, weight, weight, SiteOptions(fixed, 0 * high, 0 * high, 0 * high, high))


def every_assignment(sites, loads):
    return np.array(list(itertools.product(range(sites), repeat=loads)))
