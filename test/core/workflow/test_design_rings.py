"""Networks from nothing that give every supply point a second way."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from pytest import approx

from substation_planner.core.study.assumptions import Conductor
from substation_planner.core.study.feeder_design import FeederDesign
from support.designs import designed, instance_of, random_town

# It carries 3.46 MVA at 10 kV, and has next to no losses.
CABLE = Conductor("cable", 1e-6, 0, 200, 1000)


def with_cable(points, sites, conductors=(CABLE,), failures=0, **design):
    design = FeederDesign(**{"bay_cost": 700, "tie_cost": 80, "backfeed": "all"} | design)
    instance = instance_of(points, sites, design, failures_per_km_year=failures)
    return replace(instance, conductors=conductors)


def best_of(instance, generations=1, **options):
    best = designed(instance, generations, **options).best
    assert not best.violations
    return best


def built(best):
    return best.costs.lines + best.costs.bays + best.costs.switches


def test_points_round_a_substation_get_one_ring_that_is_open_in_the_middle():
    thin = replace(CABLE, r_ohm_per_km=0.1)
    corners = [(0, 1, 0.5), (1, 2, 0.5), (2, 1, 0.5), (1, 0, 0.5)]
    best = best_of(with_cable(corners, [(0, 0)], (thin,)))
    assert built(best) == approx(1000 * (2 + 3 * 2**0.5) + 2 * 700 + 80)
    assert [{x.from_node, x.to_node} for x in best.network.sections if x.is_open] == [{"P1", "P2"}]
    assert not best.faults.dark_mva.any()


def test_points_between_two_substations_get_a_line_from_one_to_the_other():
    best = best_of(with_cable([(x, 0, 0.5) for x in range(1, 6)], [(0, 0), (6, 0)]))
    assert built(best) == approx(6 * 1000 + 2 * 700 + 80)


@pytest.mark.parametrize(("emergency_loading", "bays"), [(1, 3), (1.2, 2)])
def test_feeders_share_their_spare_capacity_where_one_ring_is_too_weak(emergency_loading, bays):
    # One cable cannot carry the 4 MVA, and two rings would take four bays.
    points = [(x, y, 1) for x in (1, 2) for y in (0, 1)]
    best = best_of(with_cable(points, [(0, 0)], emergency_loading=emergency_loading))
    assert best.costs.bays == 700 * bays


def test_a_long_ring_gets_the_thicker_conductor_that_its_voltage_needs_after_a_fault():
    # In normal service 1 MVA over 10 km of 0.4 ohm loses 4%. After a fault it is three times that.
    thin, thick = Conductor("thin", 0.4, 0, 200, 1000), Conductor("thick", 0.1, 0, 200, 1300)
    instance = with_cable([(10, 0, 1), (20, 0, 1)], [(0, 0), (30, 0)], (thin, thick))
    instance = replace(instance, economics=replace(instance.economics, loss_cost_per_kwh=0))
    best = best_of(instance)
    assert [x.conductor for x in best.network.sections] == ["thick", "thick", "thin"]
    assert best.network.sections[-1].is_open


@pytest.mark.parametrize(("max_spur_mva", "km"), [(0, 4 + 5 + 26**0.5), (0.1, 5 + 5)])
def test_a_small_far_load_hangs_on_a_spur_only_if_that_is_allowed(max_spur_mva, km):
    points = [(1, 0, 0.5), (3, 0, 0.5), (2, 5, 0.1), (4, 0, 0.5), (2, 0, 0.5)]
    best = best_of(with_cable(points, [(0, 0), (5, 0)], max_spur_mva=max_spur_mva))
    assert best.faults.dark_mva.max() == approx(max_spur_mva)
    # Without a spur the line goes out to the far load and comes back to the next point.
    assert best.costs.lines == approx(1000 * km)


@pytest.mark.parametrize("seed", range(3))
def test_the_rings_cost_no_more_than_the_best_of_all_rings(seed):
    random = np.random.default_rng(seed)
    xy, mva = random.uniform(0, 5, (9, 2)), random.uniform(0.4, 1.4, 7)
    km = np.hypot(*(xy[:, None] - xy).T)
    least = {(): 0.0}
    for size in range(1, 8):
        for group in combinations(range(7), size):
            ways = [
                least[part] + least[tuple(x for x in group if x not in part)]
                for count in range(1, size)
                for part in combinations(group, count)
            ]
            for order in permutations(group) if mva[list(group)].sum() < 3.46 else ():
                ends = km[order[0], 7:].min() + km[order[-1], 7:].min()
                ways.append(1000 * (ends + sum(km[x] for x in pairwise(order))) + 2 * 700 + 80)
            least[group] = min(ways)
    instance = with_cable([(*at, s) for at, s in zip(xy, mva)], xy[7:].tolist())
    units = tuple(replace(x, copper_loss_kw=0) for x in instance.transformers)
    best = best_of(replace(instance, transformers=units), generations=3)
    assert built(best) <= least[tuple(range(7))] * (1 + 1e-9)


def test_a_spur_so_large_that_no_tie_is_needed_costs_no_more_than_no_ties():
    star = [(1, 0, 0.5), (2, 0, 0.5), (1, 1, 0.5), (1, -1, 0.5)]
    best = best_of(with_cable(star, [(0, 0)], max_spur_mva=2))
    assert built(best) == approx(4 * 1000 + 700)


def test_where_repairs_cost_dearly_ties_that_pay_cost_no_more_than_a_second_way_for_all():
    points = [(x, y, 0.25) for x in range(1, 5) for y in range(3)]
    instance = with_cable(points, [(0, 0), (5, 2)], failures=0.5)
    for_all = best_of(instance)
    economic = best_of(replace(instance, design=replace(instance.design, backfeed="economic")))
    assert economic.costs.total <= for_all.costs.total * 1.003


@pytest.mark.parametrize("seed", [5, 6, 23])
def test_a_town_with_a_random_mixture_of_rules_gets_a_second_way(seed):
    instance, layers = random_town(seed)
    design = replace(instance.design, backfeed="all", tie_cost=80, max_spur_mva=0.5 * (seed > 9))
    best = best_of(replace(instance, design=design), layers=layers)
    assert best.faults.dark_mva.max() <= design.max_spur_mva + 1e-9
