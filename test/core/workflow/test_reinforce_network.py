"""The search among existing lines, against works that are worked out by hand or by trying all."""

import itertools
from dataclasses import replace
from functools import partial

import pytest

from substation_planner.core import run_study
from substation_planner.core.common.errors import NoFeasiblePlan
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import (
    ExistingNetwork,
    Section,
)
from substation_planner.core.study.feeder_design import FeederDesign
from support.designs import designed
from support.drawn_networks import (
    CONDUCTORS,
    instance_with_lines,
    random_network,
    two_existing_feeders,
)
from support.grown_networks import outgrown_town
from support.reconfiguration import published_losses, reconfiguration_study
from support.studies import network_referee, quick
from support.tied_networks import drawn

SWITCHING = FeederDesign(works="switching")
network = partial(drawn, existing=True)


def works(instance, **options):
    """What the plan does to the lines, each in a few words."""
    was_open = {x.id: x.is_open for x in instance.existing.network.sections}
    found = set()
    for x in designed(instance, **options).best.network.sections:
        if x.replaces:
            found.add(f"replace {x.replaces} by {x.conductor}")
        elif not x.is_existing:
            found.add(f"build {x.from_node}{x.to_node}")
        elif x.is_open != was_open[x.id]:
            found.add(f"{'open' if x.is_open else 'close'} {x.id}")
    return found


def with_dear_lines(today, **changes):
    """The instance in which no line is built for the sake of losses or faults."""
    conductors = tuple(replace(x, cost_per_km=100 * x.cost_per_km) for x in CONDUCTORS)
    instance = instance_with_lines(today, **{"conductors": conductors} | changes)
    return replace(instance, network=replace(instance.network, max_circuits=1))


def test_a_network_that_meets_the_limits_and_cannot_be_bettered_is_left_alone():
    today = network(
        [("P", 1, 0, 1), ("Q", 2, 0, 1)], [("A", "P", "thin", 1), ("P", "Q", "thin", 1)]
    )
    best = designed(with_dear_lines(today)).best
    assert best.network.sections == today.sections
    assert best.costs.lines == best.costs.bays == best.costs.substations == 0


def test_only_the_overloaded_spans_are_replaced():
    # At 10 kV, thin carries 3.46 MVA. The first two spans carry 4 MW, and the last one 2 MW.
    today = network(
        [("J", 0.1, 0, 0), ("P", 0.2, 0, 2), ("Q", 3, 0, 2)],
        [("A", "J", "thin", 0.1), ("J", "P", "thin", 0.15), ("P", "Q", "thin", 2.8)],
    )
    instance = with_dear_lines(today, design=FeederDesign(bay_cost=200_000))
    assert works(instance) == {"replace AJ by thick", "replace JP by thick"}
    costs = designed(instance).best.costs
    assert (costs.lines, costs.bays) == pytest.approx((0.25 * 300_000, 0))


def test_a_low_voltage_is_lifted_by_the_replacement_that_does_it_for_least():
    # The drop is about (3 MW × 3 km + 1 MW × 3 km) × 0.5 Ω / (10 kV)² = 6%, and 5% is allowed.
    # Either replacement costs the same, and the first lifts the voltage three times as much.
    today = network(
        [("P", 3, 0, 2), ("Q", 6, 0, 1)], [("A", "P", "thin", 3), ("P", "Q", "thin", 3)]
    )
    assert works(with_dear_lines(today)) == {"replace AP by thick"}


def test_an_obsolete_conductor_is_never_built():
    today = network([("P", 1, 0, 1), ("Q", 2, 0, 0.1)], [("A", "P", "thin", 1)])
    thin, thick = CONDUCTORS
    instance = with_dear_lines(today, conductors=(replace(thin, obsolete=True), thick))
    built = [x for x in designed(instance).best.network.sections if not x.is_existing]
    assert {x.conductor for x in built} == {"thick"}


def test_a_new_load_joins_the_nearest_pole_and_not_the_nearest_load():
    poles = [(f"J{n}", 0.05 * n, 0, 0) for n in range(1, 20)]
    names = ["A", *(name for name, *_ in poles), "P"]
    spans = [(one, other, "thin", 0.05) for one, other in zip(names, names[1:])]
    today = network([*poles, ("P", 1, 0, 1), ("Q", 0.55, 0.1, 0.1)], spans)
    assert works(with_dear_lines(today)) == {"build J11Q"}


def ring(*first_lines):
    """P, Q and R hang from A, which overloads AP. B could take R, or Q and R."""
    return network(
        [("P", 1, 0, 1.3), ("J", 1, 0, 0), ("Q", 2, 0, 1.3), ("R", 3, 0, 1.3)],
        [("A", "P", "thin", 1), *first_lines, ("Q", "R", "thin", 1), ("B", "R", "thin", 1.3, 1)],
        [("A", 0, 0), ("B", 4, 0)],
    )


def test_an_open_point_is_moved_where_that_spares_a_replacement():
    today = ring(("P", "J", "", 0), ("J", "Q", "thin", 1))
    assert works(with_dear_lines(today)) == {"close BR", "open QR"}


def test_a_switch_is_opened_rather_than_a_line_where_the_study_has_switches():
    today = ring(("P", "J", "", 0), ("J", "Q", "thin", 1))
    existing = ExistingNetwork(today, has_switches=True)
    assert works(replace(with_dear_lines(today), existing=existing)) == {"close BR", "open PJ"}


def test_no_free_line_is_built_round_an_open_switch():
    today = network(
        [("P", 1, 0, 1), ("Q", 2, 0, 1), ("J", 2, 0, 0), ("K", 2, 0, 0), ("R", 3, 0, 0.1)],
        [("A", "P", "thin", 1), ("P", "Q", "thin", 9), ("Q", "J", "", 0, 1), ("J", "K", "", 0)]
        + [("K", "R", "thin", 1), ("B", "R", "thin", 1)],
        [("A", 0, 0), ("B", 4, 0)],
    )
    assert works(with_dear_lines(today)) == {"close QJ", "open PQ"}


def test_a_retired_substation_hands_its_feeder_over_and_keeps_its_lines():
    instance = with_dear_lines(two_existing_feeders())
    sites = (replace(instance.sites[0], rule="retired"), instance.sites[1])
    limits = replace(instance.network, max_voltage_drop=0.2)
    assert works(replace(instance, sites=sites, network=limits)) == {"open link", "close tie"}


def test_a_dead_line_between_two_open_switches_stays_dead_unless_it_is_needed():
    lines = [("A", "P", "thin", 1), ("A", "Q", "thin", 1), ("J", "K", "thin", 2)]
    today = network(
        [("P", 1, 0, 1), ("J", 1, 0, 0), ("K", -1, 0, 0), ("Q", -1, 0, 1)],
        [*lines, ("P", "J", "", 0, 1), ("K", "Q", "", 0, 1)],
    )
    assert works(with_dear_lines(today)) == set()


def test_switching_alone_says_what_it_cannot_mend():
    overloaded = network(
        [("P", 1, 0, 2), ("Q", 2, 0, 2)], [("A", "P", "thin", 1), ("P", "Q", "thin", 1)]
    )
    with pytest.raises(NoFeasiblePlan, match=r"(?s)worst is section AP.*only moves open points"):
        designed(instance_with_lines(overloaded, design=SWITCHING))
    unconnected = network([("P", 1, 0, 1), ("Q", 2, 0, 1)], [("A", "P", "thin", 1)])
    with pytest.raises(NoFeasiblePlan, match=r"No existing line reaches .*: Q \(1.00 MVA\)"):
        designed(instance_with_lines(unconnected, design=SWITCHING))


@pytest.mark.parametrize("seed", range(3))
def test_switching_alone_equals_the_best_of_all_open_points(seed):
    drawn = random_network(seed, points=10)
    ties = [("P0", "P7"), ("P1", "P9"), ("P4", "P8")]
    sections = [*drawn.sections, *(Section(a + b, a, b, "thin", 1, is_open=True) for a, b in ties)]
    today = replace(drawn, sections=tuple(replace(x, is_existing=True) for x in sections))
    instance, totals = instance_with_lines(today, design=SWITCHING), []
    for opened in itertools.combinations(today.sections, len(ties)):
        states = tuple(replace(x, is_open=x in opened) for x in today.sections)
        checked = evaluate_network(instance, replace(today, sections=states))
        totals += [] if checked.violations else [checked.costs.total]
    assert designed(instance).best.costs.total == pytest.approx(min(totals), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_any_outgrown_town_gets_a_network_that_passes_the_check(seed):
    instance, layers = outgrown_town(seed)
    best = designed(instance, generations=1, layers=layers).best
    assert not evaluate_network(instance, best.network).violations
    kept = sorted(x.replaces or x.id for x in best.network.sections if x.is_existing or x.replaces)
    assert kept == sorted(x.id for x in instance.existing.network.sections)


def test_planning_again_goes_on_from_the_earlier_network():
    instance, layers = outgrown_town(0)
    first = designed(instance, generations=2, layers=layers).best
    again = designed(instance, generations=1, seed=2, layers=layers, start=first.network).best
    assert again.costs.total <= first.costs.total * 1.001


@pytest.mark.parametrize("name", ["bus33", "bus84"])
def test_the_published_least_losses(data, name, tmp_path):
    plan = run_study(quick(reconfiguration_study(data, name, tmp_path), generations=2))
    loss_kw = sum(feeder.loss_kw for feeder in plan.network.feeders)
    assert loss_kw == pytest.approx(published_losses(data)[name], rel=1e-3)


def test_the_referee_accepts_a_reinforced_town(data, tmp_path):
    study_file = data.parent / "cases/growth-town-300/study.json"
    run_study(quick(study_file, generations=1), tmp_path / "plan")
    verdict = network_referee(data, study_file, tmp_path / "plan/network.json")
    assert verdict.returncode == 0, verdict.stdout
