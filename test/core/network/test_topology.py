import numpy as np
import pytest

from substation_planner.core.network.topology import trace


def traced(count, pairs, sources=(0,), opened=()):
    is_closed = np.array([n not in opened for n in range(len(pairs))], dtype=bool)
    return trace(count, np.array(pairs, dtype=int).reshape(-1, 2), is_closed, np.array(sources))


def test_feeders_follow_their_heads_whichever_way_sections_are_drawn():
    topology = traced(8, [(5, 4), (1, 0), (2, 1), (1, 3), (3, 5), (6, 7)], (0, 4), opened=[4])
    assert topology.parent.tolist() == [-1, 0, 1, 1, -1, 4, -1, -1]
    assert topology.section.tolist() == [-1, 1, 2, 3, -1, 0, -1, -1]
    assert topology.feeder.tolist() == [-1, 1, 1, 1, -1, 0, -1, -1]
    assert topology.section_feeder.tolist() == [0, 1, 1, 1, -1, -1]
    assert topology.feeder_source.tolist() == [4, 0]
    assert topology.dead.tolist() == [6, 7]
    assert not topology.loops.size and not topology.is_meshed.any()


@pytest.mark.parametrize(
    ("extra", "around", "meshed"),
    [
        ((2, 3), {1, 2, 3}, 1),
        ((2, 1), {1, 2}, 1),
        ((2, 2), {2}, 1),
        ((2, 0), {0, 1, 2}, 1),
        ((2, 5), {0, 1, 2, 4, 5}, 1),
        ((0, 4), {0, 4}, 0),
    ],
)
def test_each_kind_of_loop_is_found_with_its_nodes(extra, around, meshed):
    topology = traced(7, [(0, 1), (1, 2), (1, 3), (4, 5), (4, 6), extra], (0, 4))
    (loop,) = topology.loops
    assert sorted(topology.nodes_of_loop(loop)) == sorted(around)
    assert topology.is_meshed.sum() == meshed
    assert not topology.is_meshed[topology.feeder[6]]


@pytest.mark.parametrize("seed", range(5))
def test_sums_over_subtrees_and_paths_match_a_walk(seed):
    random, count = np.random.default_rng(seed), 80
    above = [random.integers(max(0, node - 9), node) for node in range(1, count)]
    names = random.permutation(count)
    topology = traced(count, [(names[n], names[up]) for n, up in enumerate(above, 1)], names[:1])
    values, below, path = random.random(count), np.zeros(count), np.zeros(count)
    for start in range(1, count):
        node = start
        while node:
            below[names[node]] += values[names[start]]
            path[names[start]] += values[names[node]]
            node = above[node - 1]
    order = topology.order
    assert topology.trees.sum_below(values[order]) == pytest.approx(below[order])
    assert topology.trees.sum_above(values[order]) == pytest.approx(path[order])
