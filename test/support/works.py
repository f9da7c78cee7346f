"""Plans on existing lines whose networks are written by hand, so that no search is needed."""

from dataclasses import replace

import numpy as np

from substation_planner.core.analysis.reinforced_plan import with_works
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.model.evaluation import Costs
from substation_planner.core.model.instance import Change, Instance
from substation_planner.core.model.plan import Plan, SolverRecord
from substation_planner.core.study.assumptions import LeadYears
from substation_planner.core.workflow.build_plan import substation_of


def with_sections(network, *sections, nodes=(), **changes):
    """The network with more sections and nodes, and with changes of transformers by site."""
    return replace(
        network,
        changes=network.changes | changes,
        nodes=(*network.nodes, *nodes),
        sections=(*network.sections, *sections),
    )


def switched(network, *ids):
    """The network with the open ones of these sections closed, and the closed ones opened."""
    sections = (replace(x, is_open=x.is_open != (x.id in ids)) for x in network.sections)
    return replace(network, sections=tuple(sections))


def replaced(network, conductor, *ids):
    """The network with a new section in place of each of these lines."""
    sections = (
        replace(x, id=f"new {x.id}", replaces=x.id, is_existing=False, conductor=conductor)
        if x.id in ids
        else x
        for x in network.sections
    )
    return replace(network, sections=tuple(sections))


def plan_of(instance, network, shares=(1, 1), is_staged=False, lead_years=None):
    """The plan of a network. `shares` are those of the horizon's demand, by year from today."""
    economics = replace(instance.economics, years=len(shares) - 1, first_year=2030)
    instance = replace(instance, economics=economics)
    checked = evaluate_network(instance, network)
    nothing = np.zeros(0)
    siting = Instance(
        *(instance.network, economics, instance.transformers, instance.conductors, 0),
        *(instance.sites, (), nothing, nothing, nothing, nothing),
        lead_years=lead_years or LeadYears(),
    )
    substations = tuple(
        substation_of(x, network.changes.get(x.id, Change()), result.load_mva, 0, siting)
        for x in instance.sites
        if (result := checked.substations.get(x.id))
    )
    costs = checked.costs
    built = costs.bays + costs.lines + costs.switches
    running = costs.line_losses, costs.transformer_losses, costs.interruptions
    record = SolverRecord("hybrid", 0, 0, 0, "converged")
    costs = Costs(costs.substations, built, *running, costs.total)
    plan = Plan("EPSG:32633", costs, None, substations, (), {}, (), record, None)
    yearly_mva = np.outer(shares, instance.supply_points.mva)
    return with_works(
        plan,
        instance,
        checked,
        evaluate_as_it_stands(instance, instance.existing.network),
        siting,
        yearly_mva,
        is_staged=is_staged,
        currency="USD",
        checkpoint=lambda: None,
    )
