import numpy as np
import pytest

from substation_planner.core.solver.feeders.forest import Forest, SharedPaths


def random_parents(random, count=60, roots=3):
    """The roots come last. Each other node hangs from a later one."""
    above = [random.integers(n + 1, min(n + 9, count)) for n in range(count - roots)]
    return np.array(above + [count] * roots)


def path(parent, node):
    return [] if node == len(parent) else [node, *path(parent, parent[node])]


@pytest.mark.parametrize("seed", range(5))
def test_sums_and_maxima_equal_those_of_walking_the_trees(seed):
    random = np.random.default_rng(seed)
    parent = random_parents(random)
    forest, values = Forest(parent), random.normal(size=len(parent))
    paths = [path(parent, node) for node in range(len(parent))]
    below = [[x for x, own in enumerate(paths) if node in own] for node in range(len(parent))]
    assert forest.path_sums(values) == pytest.approx([values[x].sum() for x in paths])
    assert forest.subtree_sums(values) == pytest.approx([values[x].sum() for x in below])
    assert forest.subtree_maxima(values).tolist() == [values[x].max() for x in below]
    assert forest.root.tolist() == [x[-1] for x in paths]
    assert forest.head.tolist() == [x[-2:][0] for x in paths]


@pytest.mark.parametrize("seed", range(5))
def test_two_nodes_of_a_feeder_share_the_path_above_their_common_ancestor(seed):
    random = np.random.default_rng(seed)
    parent = random_parents(random)
    forest, km = Forest(parent), random.random(len(parent)) * (parent < len(parent))
    one, other = np.nonzero(forest.head[:, None] == forest.head)
    common = [list(set(path(parent, a)) & set(path(parent, b))) for a, b in zip(one, other)]
    shared = SharedPaths(forest, forest.path_sums(km)).distance(one, other)
    assert shared == pytest.approx([km[nodes].sum() for nodes in common])
