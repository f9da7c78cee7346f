"""Switching plans: the steps after an outage in a safe order, with what goes and stays dark."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ..common.graphs import components
from ..evaluation.network import NetworkCheck
from ..geometry.tiling import members_of
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.restoration import (
    CLOSE,
    ISOLATE,
    LINE_FAULT,
    OPEN,
    RECLOSE,
    TRIP,
    SwitchingPlan,
    SwitchingStep,
)
from ..network.faults.finder import Restoration
from ..network.faults.grid import Operations, Outage
from ..network.faults.zones import Zones
from ..network.topology import NONE

Runs = Sequence[tuple[int, int]]
# So many plans, and lists of nodes, are kept for the lines that follow. Each may be very long.
_KEPT = 64


class SwitchingPlans:
    """The plans of a checked network, which follow the switching that it was priced with."""

    def __init__(self, instance: NetworkInstance, checked: NetworkEvaluation) -> None:
        self._checked, network = checked, checked.network
        self.grid = grid = NetworkCheck(instance, network).grid
        self._zones = zones = Zones(grid)
        self._row_of = {line: row for row, line in enumerate(zones.lines.tolist())}
        self._index = {section.id: index for index, section in enumerate(network.sections)}
        self._ids = tuple(network.nodes[node].id for node in grid.topology.order.tolist())
        self._first_like: dict[tuple[int, Operations], int] = {}
        self._kept_plan = lru_cache(_KEPT)(self._of_line)
        self._kept_totals = lru_cache(_KEPT)(self._totals)

    def of_line(self, section_id: str) -> SwitchingPlan:
        """Return the plan for a section's fault. It is empty for one that is no live line."""
        line = self._index[section_id]
        if line not in self._row_of:
            return SwitchingPlan(LINE_FAULT, section_id)
        key = int(self._zones.zone[self._row_of[line]]), self._operations(line)
        return replace(self._kept_plan(self._first_like.setdefault(key, line)), failed=section_id)

    def of_every_line(self, checkpoint: Callable[[], None]) -> Iterator[SwitchingPlan]:
        """Yield the plan for each live line, feeder by feeder from the bay outwards."""
        lines, sections = self._zones.lines, self._checked.network.sections
        for line in lines[np.argsort(self.grid.below[lines], kind="stable")].tolist():
            checkpoint()
            yield self.of_line(sections[line].id)

    def of_outage(
        self,
        kind: str,
        failed: str,
        outage: Outage,
        restoration: Restoration,
        first_steps: Sequence[SwitchingStep] = (),
    ) -> SwitchingPlan:
        """Return the plan for any outage of the `grid`, given the steps that isolate it.

        At a weakened substation, only the load that is shed counts as interrupted.
        """
        dark = restoration.state.dark.tolist()
        interrupted = self.grid.exposed(outage) if outage.weakened == NONE else dark
        plan = SwitchingPlan(kind, failed, tuple(first_steps), is_least=restoration.is_least)
        return self._restored(self._with_runs(plan, interrupted, dark), outage, restoration)

    def _operations(self, line: int) -> Operations:
        restoration = self._checked.faults.confirmed.get(line)
        return restoration.operations if restoration else Operations()

    def _of_line(self, line: int) -> SwitchingPlan:
        grid, zones, row = self.grid, self._zones, self._row_of[line]
        outage, tripped = zones.outage(int(zones.zone[row])), zones.tripped[row]
        restoration = self._checked.faults.confirmed.get(line)
        # A loop may feed the fault from its other side, so no steps are known to be safe.
        is_meshed = grid.topology.is_meshed[grid.part[grid.topology.order[tripped]]]
        steps = () if is_meshed else tuple(self._isolation(line, tripped, outage))
        plan = SwitchingPlan(
            LINE_FAULT, "", steps, is_least=bool(self._checked.faults.is_least[line])
        )
        dark = restoration.state.dark.tolist() if restoration else grid.exposed(outage)
        plan = self._with_runs(plan, [(tripped, grid.stop[tripped])], dark)
        return self._restored(plan, outage, restoration) if restoration else plan

    def _with_runs(self, plan: SwitchingPlan, interrupted: Runs, dark: Runs) -> SwitchingPlan:
        ids, mva, customers = self._kept_totals(tuple(map(tuple, interrupted)))
        plan = replace(plan, interrupted=ids, interrupted_mva=mva, interrupted_customers=customers)
        ids, mva, customers = self._totals(dark)
        return replace(plan, dark=ids, dark_mva=mva, dark_customers=customers)

    def _totals(self, runs: Runs) -> tuple[tuple[str, ...], float, int]:
        mva, customers = self.grid.sums(*np.array(runs, dtype=int).reshape(-1, 2).T)
        ids = sum((self._ids[start:stop] for start, stop in runs), ())
        return ids, float(mva.sum()), round(customers.sum())

    def _restored(
        self, plan: SwitchingPlan, outage: Outage, restoration: Restoration
    ) -> SwitchingPlan:
        if not any(restoration.operations):
            return plan
        return replace(
            plan,
            steps=(*plan.steps, *self._restoring(outage, restoration.operations)),
            loading=restoration.state.loading,
            lowest_voltage_pu=restoration.state.lowest_voltage_pu,
        )

    def _step(self, action: str, section: int, node: int = NONE) -> SwitchingStep:
        network = self._checked.network
        name = "" if node == NONE else network.nodes[node].id
        return SwitchingStep(action, network.sections[section].id, name)

    def _isolation(self, line: int, tripped: int, outage: Outage) -> Iterator[SwitchingStep]:
        """Yield what trips, what is opened around the fault, and what is closed again."""
        grid, topology = self.grid, self.grid.topology
        breaker = topology.section[topology.order[tripped]]
        bay = NONE if grid.trips[breaker] else topology.parent[topology.order[tripped]]
        yield self._step(TRIP, breaker, bay)
        if grid.can_switch[line]:
            lower = topology.order[grid.below[line]]
            ends = [lower] if line == breaker else [topology.parent[lower], lower]
            yield from (self._step(ISOLATE, line, end) for end in ends)
        else:
            around = (x for x in outage.cut if grid.is_closed[x] and x != breaker)
            # A switch below the fault needs opening only if a tie is to supply what it leads to.
            needed = [x for x in around if x == outage.cut[0] or self._is_backfed(line, x)]
            yield from (self._step(ISOLATE, switch) for switch in needed)
        if breaker != outage.cut[0]:
            yield self._step(RECLOSE, breaker, bay)

    def _is_backfed(self, line: int, switch: int) -> bool:
        grid, top = self.grid, self.grid.below[switch]
        ties = list(self._operations(line).close)
        at = grid.position[grid.topology.ends[ties]]
        return bool(((top <= at) & (at < grid.stop[top])).any())

    def _restoring(self, outage: Outage, operations: Operations) -> Iterator[SwitchingStep]:
        """Yield each closing after the openings that bound the parts on its two sides.

        So no step closes a loop, or puts more on a line than it carries in the end. Healthy load
        moves first, since that makes the room.
        """
        if len(operations.close) < 2:
            yield from (self._step(OPEN, section) for section in operations.open)
            yield from (self._step(CLOSE, tie) for tie in operations.close)
            return
        grid, ends = self.grid, self.grid.topology.ends
        part = self._parts(outage, operations)
        runs = grid.exposed(outage) if outage.weakened == NONE else []

        def restores(tie: int) -> bool:
            return any(start <= x < stop for x in grid.position[ends[tie]] for start, stop in runs)

        live = {part[node] for node in grid.topology.sources.tolist()}
        ties, waiting = sorted(operations.close, key=restores), list(operations.open)
        while ties:
            tie = next((x for x in ties if not live.isdisjoint(part[ends[x]])), ties[0])
            ties.remove(tie)
            live.update(sides := set(part[ends[tie]]))
            for section in [x for x in waiting if not sides.isdisjoint(part[ends[x]])]:
                waiting.remove(section)
                yield self._step(OPEN, section)
            yield self._step(CLOSE, tie)
        yield from (self._step(OPEN, section) for section in waiting)

    def _parts(self, outage: Outage, operations: Operations) -> np.ndarray:
        """Return each node's connected part once all is opened, and before anything is closed.

        Only the substations, and the feeders and dead lines that are switched, are worked out.
        """
        grid, ends = self.grid, self.grid.topology.ends
        switched = ends[[*operations.close, *operations.open]].ravel()
        closed = np.concatenate([self._closed_in[x - NONE] for x in set(grid.part[switched])])
        joined = ends[np.setdiff1d(closed, [*outage.cut, *operations.open])].ravel()
        named = np.concatenate([joined, switched, grid.topology.sources])
        nodes, local = np.unique(named, return_inverse=True)
        part = np.full(len(grid.demand), NONE)
        part[nodes] = components(len(nodes), local[: len(joined)].reshape(-1, 2))
        return part

    @cached_property
    def _closed_in(self) -> list[np.ndarray]:
        """The closed sections between substations, and then those of each of the grid's parts."""
        grid, closed = self.grid, np.flatnonzero(self.grid.is_closed)
        part = grid.part[grid.topology.ends[closed]].max(axis=1) - NONE
        return [closed[x] for x in members_of(part, grid.part.max() + 1 - NONE)]
