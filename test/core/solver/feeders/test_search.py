import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from support.feeder_problems import designs_of, spanning_tree_cost, spanning_tree_problem


def random_matrix(random, count):
    xy = random.random((count + 1, 2))
    return np.linalg.norm(xy[:, None] - xy, axis=2)


def divisions(points):
    if not points:
        yield []
        return
    for size in range(len(points)):
        for others in itertools.combinations(points[1:], size):
            for rest in divisions([x for x in points[1:] if x not in others]):
                yield [(points[0], *others), *rest]


def optimum(matrix, demand, capacity):
    """The cheapest division of the points into branches, each a minimum spanning tree."""
    count = len(demand)
    sets = (x for size in range(count) for x in itertools.combinations(range(count), size + 1))
    cost = {
        own: minimum_spanning_tree(matrix[np.ix_((*own, count), (*own, count))]).sum()
        for own in sets
        if demand[list(own)].sum() <= capacity
    }
    return min(sum(cost.get(x, np.inf) for x in parts) for parts in divisions(list(range(count))))


@pytest.mark.parametrize("seed", range(4))
def test_small_capacitated_trees_are_optimal(seed):
    random = np.random.default_rng(seed)
    matrix, demand = random_matrix(random, 8), random.integers(1, 6, 8)
    design = designs_of(spanning_tree_problem(matrix, demand, 9), generations=3)[0]
    cost = spanning_tree_cost(matrix, demand, 9, design.district.parent)
    assert cost == pytest.approx(design.cost)
    assert cost == pytest.approx(optimum(matrix, demand, 9))


def test_a_design_of_many_districts_is_priced_as_its_trees_are():
    random = np.random.default_rng(1)
    matrix, demand = random_matrix(random, 1000), np.ones(1000)
    problem = spanning_tree_problem(matrix, demand, 40, longest=0.1)
    design = designs_of(problem, generations=2)[0]
    cost = spanning_tree_cost(matrix, demand, 40, design.district.parent)
    assert cost == pytest.approx(design.cost)
    # No tree is shorter than the minimum spanning tree, and 25 branches must reach the root.
    assert cost < 1.1 * minimum_spanning_tree(matrix).sum() + 25 * matrix[-1].mean()
