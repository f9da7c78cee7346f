"""The running sums and the moves, against rings that are walked link by link."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from pytest import approx

from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.geography.section_routes import SectionRoutes
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.solver.feeders.draws import Draws
from substation_planner.core.solver.rings.links import EMPTY, MISSING, LinkTable
from substation_planner.core.solver.rings.moves import MoveDraws
from substation_planner.core.solver.rings.rings import Points, Rings, Stretches
from substation_planner.core.workflow.design_ground import ground_of
from support.designs import instance_of

SITES = [(0, 0), (5, 5), (0, 5)]


def problem_of(count, random):
    xy, mva = random.uniform(0, 5, (count, 2)), random.uniform(0, 1, count)
    instance = instance_of([(*at, s) for at, s in zip(xy, mva)], SITES)
    ground = ground_of(instance, SectionRoutes(instance, ContextLayers()), NO_MONITOR)
    return ground.formulation.problem, np.vstack([xy, SITES]), np.append(mva, [0, 0, 0])


def test_the_table_has_every_link_either_way_round_and_no_other():
    problem, xy, _ = problem_of(120, np.random.default_rng(0))
    table, pairs = LinkTable(problem), np.array(list(combinations(range(123), 2)))
    link = table.between(*pairs.T)
    assert (link == table.between(*pairs.T[::-1])).all()
    known = {tuple(sorted(ends)) for ends in problem.link_ends.tolist()}
    assert {tuple(x) for x in pairs[(link != MISSING) & (pairs[:, 1] < 120)].tolist()} == known
    assert ((link == EMPTY) == (pairs[:, 0] >= 120)).all()
    is_real = link > MISSING
    assert table.km[link[is_real]] == approx(
        np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)[is_real]
    )


@pytest.mark.parametrize("seed", range(3))
def test_every_move_keeps_its_points_and_is_summed_as_a_walk_sums_it(seed):
    random = np.random.default_rng(seed)
    problem, xy, load = problem_of(16, random)
    runs = np.split(random.permutation(16), [1, 3, 9])
    runs = [[random.integers(16, 19), *run, random.integers(16, 19)] for run in runs]
    points = Points(LinkTable(problem), load, np.full(19, -1), 16)
    rings = Rings(points, np.concatenate(runs), np.array([len(run) for run in runs]))
    near = points.links.near_nodes(np.ones(19, dtype=bool))
    draws = MoveDraws(np.arange(16), near, Draws(random, 400), 1.0)
    moves = draws.promising(rings, 200, 1e12, np.zeros(7))
    sums, count = rings.sums(moves.new), moves.old.shape[1]
    assert count > 150
    for move in range(count):
        found = []
        for column in (move, move + count):
            if not sums.points[column]:
                continue
            own = Stretches(*(x[:, [column]] for x in moves.new))
            nodes = rings.rebuilt(np.zeros(0, dtype=int), own).nodes.tolist()
            assert (nodes[0], nodes[-1]) == (sums.start[column], sums.end[column])
            assert min(nodes[0], nodes[-1]) >= 16
            km = np.array([np.hypot(*(xy[a] - xy[b])) for a, b in pairwise(nodes)])
            before = load[nodes].cumsum()[:-1]
            walked = before[-1], km.sum(), km @ before, km @ before**2, 2 * 700
            figures = sums.load, sums.km, sums.moment, sums.square, sums.fixed
            assert [x[column] for x in figures] == approx(walked, abs=1e-9)
            found += nodes[1:-1]
        old = [x for ring in set(moves.old[:, move]) if ring < 4 for x in runs[ring][1:-1]]
        assert sorted(found) == sorted(old)
