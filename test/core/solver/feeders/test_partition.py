import itertools

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from substation_planner.core.solver.feeders.partition import (
    Columns,
    Prices,
    better_prices,
    partitions,
)


def best_partition(columns, limits, known):
    prices = Prices(np.ones(columns.rows.shape[1]), np.zeros(len(limits)))
    return partitions(columns, limits, better_prices(columns, limits, prices, known), 1.0)[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_columns_of_several_partitions_give_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    # Each half of the rows is divided in three ways, so that the divisions can be mixed.
    halves = (first + random.permutation(6) for first in (0, 6) for _ in range(3))
    sets = [part for half in halves for part in half.reshape(2, 3)]
    holds = np.array([np.isin(np.arange(12), rows) for rows in sets], dtype=float)
    cost, use = random.uniform(2.5, 3.5, len(sets)), random.random((len(sets), 1))
    exact = [
        list(x) for x in itertools.combinations(range(12), 4) if holds[list(x)].sum(0).max() == 1
    ]
    columns, cheapest = (
        Columns(cost, csr_matrix(holds), use),
        min(exact, key=lambda x: cost[x].sum()),
    )
    assert best_partition(columns, np.array([4.0]), 14).tolist() == cheapest
    limit = use[cheapest].sum() - 0.01
    assert use[best_partition(columns, np.array([limit]), 14)].sum() <= limit


def test_a_row_that_no_partition_holds_is_left_out():
    holds = csr_matrix(np.array([[1.0, 1, 0], [0, 1, 1]]))
    chosen = best_partition(Columns(np.array([2.0, 2.5]), holds, np.zeros((2, 1))), np.ones(1), 4)
    assert len(chosen) == 1
