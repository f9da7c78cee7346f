from dataclasses import replace
from functools import cache

import pytest

from substation_planner.core.evaluation.network import NetworkCheck
from substation_planner.core.network.faults import finder
from substation_planner.core.network.faults.grid import Outage
from substation_planner.core.network.faults.line_faults import analyse_faults
from support.rings import existing
from support.switch_states import EveryState, tied_network

SEEDS = range(24)


@cache
def states(seed):
    instance, network = tied_network(seed, points=8, ties=3 + seed % 2)
    return network, NetworkCheck(instance, network).grid, EveryState(instance, network)


@cache
def case(seed):
    """A grid, its outages with the lines' faults first, and the best rank of each."""
    network, grid, every = states(seed)
    at_a = (n for n, x in enumerate(network.sections) if "A" in (x.from_node, x.to_node))
    outages = [*(Outage((line,)) for line in range(8)), Outage(tuple(at_a))]
    ranks = [every.best([network.sections[line].id for line in x.cut]) for x in outages]
    most_mva = 0.6 * abs(grid.source_power[0])
    return grid, [*outages, Outage((), 0, most_mva)], [*ranks, every.best((), "A", most_mva)]


def found(grid, outages):
    """Each outage's rank, and whether that is said to be the least."""
    faults = analyse_faults(grid)
    for line in range(8):
        operations = faults.restorations[line].operations if line in faults.restorations else ()
        rank = faults.dark_mva[line], faults.dark_customers[line], sum(map(len, operations))
        yield rank, faults.is_least[line]
    for operations, state, is_least in finder.restore(grid, outages[8:]):
        yield (state.dark_mva, state.dark_customers, sum(map(len, operations))), is_least


@pytest.mark.parametrize("seed", SEEDS)
def test_restoration_equals_an_exhaustive_search(seed):
    grid, outages, best = case(seed)
    assert list(found(grid, outages)) == [(pytest.approx(rank), True) for rank in best]


@pytest.mark.parametrize("seed", SEEDS)
def test_it_does_so_too_where_some_lines_have_no_switch(seed):
    network, grid, every = states(seed)
    lines, can_switch = network.sections, grid.can_switch.copy()
    can_switch[[seed % 3, 3 + seed % 5]] = False
    fixed = frozenset(x.id for x, can in zip(lines, can_switch) if not can)
    faults = analyse_faults(replace(grid, can_switch=can_switch))
    for index, line in enumerate(lines[:8]):
        zone = {line.from_node, line.to_node} - set("AB") if line.id in fixed else set()
        for x in lines:
            if x.id in fixed and not zone.isdisjoint((x.from_node, x.to_node)):
                zone |= {x.from_node, x.to_node} - set("AB")
        cut = [x.id for x in lines if x is line or not zone.isdisjoint((x.from_node, x.to_node))]
        assert faults.dark_mva[index] == pytest.approx(every.best(cut, fixed=fixed)[0])
        assert faults.is_least[index]


def test_the_heuristic_alone_is_mostly_right_and_never_claims_too_much(monkeypatch):
    monkeypatch.setattr(finder, "_EXACT_STEPS", 0)
    hard = right = 0
    for grid, outages, best in map(case, SEEDS):
        for ((mva, _, _), is_least), (least, _, operations) in zip(found(grid, outages), best):
            assert mva == pytest.approx(least) if is_least else mva > least - 1e-9
            hard += operations > 1
            right += operations > 1 and mva == pytest.approx(least)
    assert hard > 60 and right > 0.6 * hard


def test_a_search_proves_nothing_where_a_load_leads():
    grid, outages, _ = case(1)
    assert all(x.is_least for x in finder.restore(grid, outages))
    leading = replace(grid, demand=grid.demand.conj())
    assert not all(x.is_least for x in finder.restore(leading, outages))


def test_a_weakened_substation_is_eased_even_if_its_feeders_hold_a_loop():
    grid = NetworkCheck(*existing("A-p p-q q-r r-p A-s", dict.fromkeys("pqrs", 0.5))).grid
    (result,) = finder.restore(grid, [Outage((), 0, 1.0)])
    assert (result.operations.open, result.state.dark_mva) == ((0,), 1.5)
    assert not result.is_least
