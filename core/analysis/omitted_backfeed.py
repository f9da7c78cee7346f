"""What leaving a work out of a plan does to the faults near it, with their restoration."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..evaluation.restoration import grid_of
from ..formulation.present_worth import HOURS_PER_YEAR, cost_factors
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import Site
from ..network.faults.grid import SLACK, Grid
from ..network.faults.line_faults import analyse_faults
from ..network.faults.reach import Reach
from ..network.faults.zones import Zones
from ..network.topology import NONE
from .transition import State

# A search for restoration takes twice as long on a feeder of so many nodes as on a small one.
_LARGE_FEEDER = 150


class Spur(NamedTuple):
    """A fault of a `section`, by index, that leaves more dark than a second way for all allows."""

    section: int
    mva: float


class Effect(NamedTuple):
    """A fault that then leaves too much dark, or else what the work saves in interruptions."""

    spur: Spur | None
    saved: float = 0.0


class OmittedBackfeed:
    """Analyses the faults of the feeders that a work changes, and of those that are tied to them.

    It makes at most so many `searches` for restoration, of which one on a large feeder counts as
    several. It gives None for what would take more.
    """

    def __init__(
        self, instance: NetworkInstance, planned: NetworkEvaluation, plan: State, searches: float
    ) -> None:
        self._instance, self._planned, self._plan = instance, planned, plan
        design, self._searches_left = instance.design, searches
        self._most_mva = design.max_spur_mva + SLACK if design.backfeed == "all" else np.inf
        own = design.transformer_failures_per_year * design.transformer_repair_hours
        self._hours = planned.nodes.hours_per_year - own * plan.arrays.is_supply_point

    @cached_property
    def faults_by_tie(self) -> dict[int, list[int]]:
        """The sections after whose faults the plan closes each open one, all by index."""
        index = {x.id: number for number, x in enumerate(self._planned.network.sections)}
        faults: dict[int, list[int]] = {}
        for name, switching in self._planned.faults.switching.items():
            for tie in switching.close:
                faults.setdefault(index[tie], []).append(index[name])
        return faults

    def of_lines(self, state: State, sections: Sequence[int]) -> Effect | None:
        """Return the effect of a work on these sections, given the `state` without it."""
        plan, ends = self._plan, self._plan.arrays.ends
        is_tie = plan.arrays.is_open[sections].all() and state.arrays.is_open[sections].all()
        changed = set() if is_tie else set(ends[sections].ravel().tolist())
        return self._effect(state, self._grid(state), changed, sections)

    def of_transformers(self, site: Site) -> Effect | None:
        """Return the effect of a site's new transformers on the backfeed that it gives."""
        grid, node = self._grid(self._plan), self._plan.arrays.index[site.id]
        source_mva, topology = grid.source_mva.copy(), grid.topology
        source_mva[node] = self._instance.design.emergency_loading * sum(site.installed_mva)
        is_own = np.append(topology.feeder_source, NONE)[topology.feeder] == node
        is_own[node] = True
        ties = grid.ties[is_own[topology.ends[grid.ties]].sum(axis=1) == 1]
        return self._effect(self._plan, replace(grid, source_mva=source_mva), (), ties.tolist())

    def without_ties(self, state: State) -> float:
        """Return what a work would save in interruptions if nothing were restored over ties."""
        return self._with_no_ties(state) - self._plan_with_no_ties

    @cached_property
    def _plan_with_no_ties(self) -> float:
        return self._with_no_ties(self._plan)

    def _with_no_ties(self, state: State) -> float:
        grid = self._grid(state)
        grid = replace(grid, can_switch=grid.can_switch & grid.is_closed)
        return self._analysed(grid, state.arrays.length_km, np.arange(len(grid.bay_power))).saved

    def _grid(self, state: State) -> Grid:
        network = self._planned.network
        return grid_of(self._instance, network, state.arrays, state.topology, state.bay_power)

    def _effect(
        self, state: State, grid: Grid, changed: Iterable[int], ties: Sequence[int]
    ) -> Effect | None:
        """Analyse the feeders of some `changed` nodes, and those whose restoration may change."""
        topology, zones = grid.topology, Zones(grid)
        has_ties, below = (
            Reach(grid).has_ties(zones.top),
            grid.sums(zones.top, grid.stop[zones.top]),
        )
        if (untied := below[0] * ~has_ties).max(initial=0) > self._most_mva:
            return Effect(Spur(int(zones.lines[untied.argmax()]), float(untied.max())))
        own = np.setdiff1d(topology.feeder[list(changed)], NONE)
        at_own = grid.ties[np.isin(topology.feeder[topology.ends[grid.ties]], own).any(axis=1)]
        faults = [x for tie in (*ties, *at_own.tolist()) for x in self.faults_by_tie.get(tie, ())]
        others = np.setdiff1d(topology.feeder[topology.ends[faults]], [NONE, *own])
        feeder, saved = topology.feeder[topology.order[zones.top]], 0.0
        first = np.unique(zones.zone[has_ties], return_index=True)[1]
        searches = np.bincount(feeder[has_ties][first], minlength=len(topology.heads))
        searches = searches * (1 + topology.feeder_sums(np.ones(len(grid.demand))) / _LARGE_FEEDER)
        if searches[own].sum() + searches[others].sum() > self._searches_left:
            return None
        for some in (x for x in (own, others) if len(x)):
            self._searches_left -= searches[some].sum()
            effect = self._analysed(grid, state.arrays.length_km, some)
            if effect.spur:
                return effect
            saved += effect.saved
        return Effect(None, saved)

    def _analysed(self, grid: Grid, km: np.ndarray, feeders: np.ndarray) -> Effect:
        instance, faults = self._instance, analyse_faults(grid, feeders.tolist())
        if faults.dark_mva.max() > self._most_mva:
            return Effect(Spur(int(faults.dark_mva.argmax()), float(faults.dark_mva.max())))
        per_year = instance.network.failures_per_km_year * km
        hours = faults.interruptions(
            per_year, instance.design.switching_hours, instance.network.repair_hours
        ).hours
        more_mwh = (grid.demand.real * (hours - self._hours))[
            np.isin(grid.topology.feeder, feeders)
        ]
        price = cost_factors(instance.economics, power_factor=1).per_unsupplied_mva
        return Effect(None, price * float(more_mwh.sum()) / HOURS_PER_YEAR)
