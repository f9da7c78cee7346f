"""Writing a network instance as the solver's feeder design problem, per unit of 1 MVA."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.instance import Change
from ..model.network import NetworkInstance
from ..solver.feeders.line_types import LineTypes
from ..solver.feeders.problem import NOT_PINNED, FeederProblem
from ..solver.options import SiteOptions
from ..study.assumptions import Conductor
from .present_worth import HOURS_PER_YEAR, CostFactors, cost_factors
from .site_options import OptionBuilder

# The search keeps this share away from each limit, because its power flow is less exact.
_MARGIN = 5e-5


class LineKind(NamedTuple):
    """A conductor, and the number of its parallel circuits."""

    conductor: Conductor
    circuits: int


class Distances(NamedTuple):
    """The length of each section that may be built, and how often it crosses a barrier."""

    km: np.ndarray
    crossings: np.ndarray


@dataclass(frozen=True)
class FeederFormulation:
    """A problem for the solver, with what its site options and its types of line stand for."""

    instance: NetworkInstance
    problem: FeederProblem
    changes: tuple[list[Change], ...]
    kinds: tuple[LineKind, ...]

    def problem_within(self, margin: float = _MARGIN) -> FeederProblem:
        """Return the problem with each limit made tighter by this share."""
        problem, types, options = self.problem, self.problem.line_types, self.problem.options
        return replace(
            problem,
            line_types=replace(types, capacity=types.capacity * (1 - margin)),
            max_drop=problem.max_drop * (1 - margin),
            options=replace(
                options,
                min_load=options.min_load * (1 + margin),
                max_load=options.max_load * (1 - margin),
            ),
        )

    def problem_with_spare(self, share: float) -> FeederProblem:
        """Return the problem of trees that are to get a second way, so that no load stays dark.

        This share of each line's current and of the voltage drop is kept spare for that.
        """
        problem = self.problem_within()
        types, existing = problem.line_types, problem.existing
        return replace(
            problem,
            line_types=replace(types, capacity=types.capacity * (1 - share)),
            max_drop=problem.max_drop * (1 - share),
            fault_price=0.0,
            existing=existing and replace(existing, capacity=existing.capacity * (1 - share)),
        )


def formulate_feeders(
    instance: NetworkInstance, link_ends: np.ndarray, links: Distances, from_sites: Distances
) -> FeederFormulation:
    """Build the problem, given the links between supply points and those from each site."""
    network, design, power = instance.network, instance.design, instance.supply_points.power
    source_pu, crossing_cost = network.source_voltage_pu or 1.0, instance.crossing_cost or 0.0
    # The search knows a load by its current, and interruptions are priced by real power.
    mw_per_current = source_pu * power.real.sum() / (np.abs(power).sum() or 1)
    factors = cost_factors(instance.economics, mw_per_current)
    per_hour_and_km = factors.per_unsupplied_mva * network.failures_per_km_year / HOURS_PER_YEAR

    builder = OptionBuilder(instance, factors)
    choices = [builder.changes_for(site, None) for site in instance.sites]
    options = SiteOptions.of_sites([own.options for own in choices])
    # If every conductor is obsolete, no link is offered, and these only fill the tables.
    conductors = [x for x in instance.conductors if not x.obsolete] or instance.conductors
    kinds = tuple(
        LineKind(conductor, circuits)
        for circuits in range(1, network.max_circuits + 1)
        for conductor in conductors
    )
    pinned_site = np.full(len(power), NOT_PINNED)
    pinned_site[list(instance.pins)] = list(instance.pins.values())
    problem = FeederProblem(
        demand=power,
        link_ends=link_ends,
        link_km=links.km,
        link_cost=crossing_cost * links.crossings,
        site_km=from_sites.km,
        site_link_cost=design.bay_cost + crossing_cost * from_sites.crossings,
        options=replace(
            options,
            quadratic_cost=options.quadratic_cost * source_pu**2,
            min_load=options.min_load / source_pu,
            max_load=options.max_load / source_pu,
        ),
        line_types=_line_types(instance, kinds, factors),
        pinned_site=pinned_site,
        fault_price=per_hour_and_km * (network.repair_hours - design.switching_hours),
        feeder_fault_price=per_hour_and_km * design.switching_hours,
        max_drop=max(source_pu - 1 + network.max_voltage_drop, 1e-9),
        source_voltage=source_pu,
        max_bays=design.max_bays or math.inf,
    )
    return FeederFormulation(instance, problem, tuple(own.changes for own in choices), kinds)


def _line_types(
    instance: NetworkInstance, kinds: tuple[LineKind, ...], factors: CostFactors
) -> LineTypes:
    kv, loading = instance.network.voltage_kv, instance.design.max_feeder_loading
    circuits, conductors = np.array([x.circuits for x in kinds]), [x.conductor for x in kinds]
    amperes = loading * circuits * [x.max_current_a for x in conductors]
    ohms = np.array([complex(x.r_ohm_per_km, x.x_ohm_per_km) for x in conductors]) / circuits
    return LineTypes(
        capacity=math.sqrt(3) * kv * amperes / 1000,
        cost_per_km=circuits * np.array([x.cost_per_km for x in conductors], dtype=float),
        impedance_per_km=ohms / kv**2,
        loss_price=1000 * factors.per_peak_kw,
    )
