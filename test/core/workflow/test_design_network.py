import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from substation_planner.core.common.errors import Cancelled, NoFeasiblePlan
from substation_planner.core.common.progress import Monitor
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.formulation.feeder_problem import FeederFormulation
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import Section
from substation_planner.core.model.site import Site
from substation_planner.core.study.feeder_design import FeederDesign
from support.designs import designed, instance_of, random_town


def lines(design):
    return {(x.from_node, x.to_node): x.conductor for x in design.best.network.sections}


def cheapest_of_all(instance, network):
    """Check every forest on a network's nodes, with every choice of conductors."""
    nodes, points = {node.id: node for node in network.nodes}, instance.supply_points.ids
    totals = []
    for parents in itertools.product(nodes, repeat=len(points)):
        above = dict(zip(points, parents))
        tops = points
        for _ in points:
            tops = [above.get(top, top) for top in tops]
        if set(tops) & set(points):
            continue
        for conductors in itertools.product(instance.conductors, repeat=len(points)):
            sections = tuple(
                Section(end, start, end, conductor.name, distance_km(nodes[start], nodes[end]))
                for (end, start), conductor in zip(above.items(), conductors)
            )
            found = evaluate_network(instance, replace(network, sections=sections))
            if not found.violations:
                totals.append(found.costs.total)
    return min(totals)


def distance_km(one, other):
    return math.dist((one.x, one.y), (other.x, other.y)) / 1000


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_design_is_the_cheapest_of_all_networks(seed):
    random = np.random.default_rng(seed)
    points = [(*random.uniform(0, 4, 2), random.uniform(0.5, 2.4) * (1 + 0.3j)) for _ in range(3)]
    instance = instance_of(
        points, [(0, 0), (5, 5)], FeederDesign(bay_cost=4000), max_voltage_drop=0.03
    )
    best = designed(instance).best
    assert best.costs.total == pytest.approx(cheapest_of_all(instance, best.network), rel=1e-9)


def test_a_row_of_points_gets_one_feeder_that_tapers():
    # The thin conductor carries 3.46 MVA, and losses are too cheap here to pay for the thick one.
    instance = instance_of([(0.1, 0, 2), (0.2, 0, 2), (0.3, 0, 1)], [(0, 0)])
    instance = replace(instance, economics=replace(instance.economics, loss_cost_per_kwh=0))
    assert lines(designed(instance)) == {
        ("S0", "P0"): "thick",
        ("P0", "P1"): "thin",
        ("P1", "P2"): "thin",
    }


def test_a_site_is_built_where_the_voltage_cannot_reach():
    far = Site("F", "Far", 40_000, 0, site_cost=1e6)
    design = designed(instance_of([(1, 0, 2), (41, 0, 2 + 1j)], [(0, 0), far]))
    assert design.best.network.changes == {"S0": Change(), "F": Change((10,))}
    assert set(lines(design)) == {("S0", "P0"), ("F", "P1")}


def test_a_barrier_is_passed_by_way_of_another_point():
    instance = instance_of([(2, 0, 1), (1, 2, 0.1)], [(0, 0)])
    layers = ContextLayers(barriers=shapely.linestrings([[(1000, -5000), (1000, 1000)]]))
    assert set(lines(designed(instance, layers=layers))) == {("S0", "P1"), ("P1", "P0")}


def test_a_limit_on_bays_joins_feeders_that_would_be_apart():
    points = [(1, 0, 1), (-1, 0, 1), (0, 1, 1)]
    free = designed(instance_of(points, [(0, 0)], FeederDesign(bay_cost=0)))
    limited = designed(instance_of(points, [(0, 0)], FeederDesign(bay_cost=0, max_bays=1)))
    assert (len(free.best.feeders), len(limited.best.feeders)) == (3, 1)


@pytest.mark.parametrize("seed", range(12))
def test_any_mixture_of_rules_gets_a_network_that_passes(seed):
    instance, layers = random_town(seed)
    design = designed(instance, 1, layers=layers)
    for found in (design.best, *design.runners_up):
        assert not evaluate_network(instance, found.network).violations


def test_the_search_and_the_check_agree_on_the_cost():
    instance, _ = random_town(4)
    instance = replace(instance, network=replace(instance.network, distance="euclidean"))
    reports = []
    design = designed(instance, 3, monitor=Monitor(reports.append))
    last = [report.best_cost for report in reports if report.best_cost][-1]
    # The search adds currents as if they were in phase, and these loads' power factors differ.
    assert last == pytest.approx(design.best.costs.total, rel=0.005)
    assert [x.fraction for x in reports] == sorted(x.fraction for x in reports)


def test_a_seed_repeats_its_network_and_a_warm_start_is_never_worse():
    instance, _ = random_town(4)
    instance = replace(instance, network=replace(instance.network, distance="euclidean"))
    first = designed(instance).best
    assert designed(instance).best.network == first.network
    again = designed(instance, 1, seed=2, start=first.network).best
    assert again.costs.total <= first.costs.total * (1 + 1e-6)


def test_stop_keeps_a_network_that_passes_and_cancel_raises():
    instance, layers = random_town(2)
    design = designed(instance, 10_000, layers=layers, monitor=Monitor(should_stop=lambda: True))
    assert (design.stopped, design.best.violations) == ("stopped", ())
    calls = itertools.count()
    with pytest.raises(Cancelled):
        designed(
            instance, 10_000, layers=layers, monitor=Monitor(should_cancel=lambda: next(calls) > 60)
        )


def test_a_network_that_the_search_misjudges_is_mended(monkeypatch):
    # The search is told that a line carries 4% more than its 6.93 MVA, and puts all on one feeder.
    real = FeederFormulation.problem_within
    monkeypatch.setattr(
        FeederFormulation, "problem_within", lambda self, margin=-0.04: real(self, margin)
    )
    instance = instance_of([(0.1, 0, 3.5), (0.2, 0, 3.5)], [(0, 0)], FeederDesign(bay_cost=9000))
    assert len(designed(instance).best.feeders) == 2


@pytest.mark.parametrize(
    ("points", "design", "words", "places"),
    [
        ([(1, 0, 1), (2, 0, 7.2)], None, "No feeder carries more than 6.9 MVA.*P1", [(2000, 0)]),
        ([(1, 0, 1), (90, 0, 2)], None, "within a voltage drop of 5.0%.*P1", [(90_000, 0)]),
        ([(n, 0, 6) for n in range(9)], None, "The demand is 54.0 MVA", []),
        ([(1, 0, 4), (-1, 0, 3)], FeederDesign(max_bays=1), "bays .1. .* deliver 6.9 MVA", []),
    ],
)
def test_what_is_plainly_impossible_is_named_and_marked(points, design, words, places):
    with pytest.raises(NoFeasiblePlan, match=words) as caught:
        designed(instance_of(points, [(0, 0)], design, max_voltage_drop=0.05))
    assert list(caught.value.places) == places


@pytest.mark.parametrize(
    ("points", "limits", "pins", "words"),
    [
        ([(1, 0, 2)], {"min_loading": 0.2}, {}, "need 4.0 MVA between them.*Lower the least"),
        ([(20, 0, 2)], {"source_voltage_pu": 0.96}, {}, "drop of 1.0%, from 0.96 pu .* to 0.95"),
        ([(1, 0, 4), (2, 0, 4)], {"max_transformers": 1}, {0: 0, 1: 0}, "to Site 0 draw 8.0 MW"),
    ],
)
def test_a_refusal_names_the_setting_that_is_to_blame(points, limits, pins, words):
    instance = instance_of(points, [(0, 0), (0, 1)], **limits)
    with pytest.raises(NoFeasiblePlan, match=words):
        designed(replace(instance, pins=pins))


@pytest.mark.parametrize(
    ("points", "limits", "words"),
    [
        # No feeder carries two of these, and each site has one bay.
        (
            [(1, 0, 4), (-1, 0, 4), (0, 2, 4)],
            {},
            "(needs 2 bays|loaded above the limit).*more bays",
        ),
        ([(1, 0, 5)], {"min_loading": 0.2}, "below the least loading.*Lower the least loading"),
        ([(9, 0, 0.3 - 3j)], {"source_voltage_pu": 1.045}, "voltage rises.*lower the busbar"),
    ],
)
def test_without_a_network_the_closest_one_says_what_it_breaks_and_why(points, limits, words):
    instance = instance_of(points, [(0, 0), (0, 1)], FeederDesign(max_bays=1), **limits)
    with pytest.raises(NoFeasiblePlan, match=f"(?s)The closest one.*{words}") as caught:
        designed(instance)
    assert caught.value.places


def test_no_transformer_is_bought_for_reactive_power_that_cancels():
    # These 4 MVA each draw 6.4 MVA together, and the installed unit may carry 7.5 MVA.
    instance = instance_of([(0.1, 0, 3.2 + 2.4j), (-0.1, 0, 3.2 - 2.4j)], [(0, 0)])
    assert designed(instance).best.network.changes == {"S0": Change()}
