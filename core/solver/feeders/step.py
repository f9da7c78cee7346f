"""One step of simulated annealing, which makes a move in as many feeders as it can.

Each branch draws a threshold from the temperature. The moves whose estimate is below it are taken
in random order, as long as they touch no feeder, and change the load of no site, that an earlier
one does. They are made together and priced in full, and any above its threshold is undone.
"""

from __future__ import annotations

import numpy as np

from .draws import Draws
from .forest import Forest
from .moves import Branches, Estimator, Moves
from .state import Limits, State
from .tune import P

STATS = np.zeros(6)


class Step:
    """`scale` is a typical link's cost near each node, and `temperature` is a share of it."""

    def __init__(
        self,
        estimator: Estimator,
        penalties: Limits,
        draws: Draws,
        scale: np.ndarray,
        temperature: float,
    ) -> None:
        self._estimator, self._penalties, self._draws = estimator, penalties, draws
        self._state = state = estimator.state
        self._branches = branches = estimator.branches()
        self._threshold = (
            temperature * scale[branches.joint] * draws.exponential(len(branches.joint))
        )
        head, site = state.forest.head[branches.top], state.site[branches.top]
        # A move may be worth its cost for ending a violation.
        hope = (state.upsizing_cost + penalties.drop[state.site] * state.excess_drop)[
            head
        ] * draws.uniform(len(head)) ** P.optimism
        self._ceiling = self._threshold + hope
        relief = penalties.overload[head] * np.minimum(
            state.overload[head], branches.current
        ) + state.site_penalty(penalties)[site].clip(
            0,
            penalties.site_load[site] * branches.current
            + penalties.bays[site] * (state.site_excess_bays[site] > 0),
        )
        lacking = (penalties.site_load * (state.site_load < state.batch.options.min_load)).max()
        moves = estimator.moves(
            branches,
            self._ceiling
            + np.maximum(relief + lacking * branches.current, P.slack * scale[branches.joint]),
        )
        self._from, self._to = head[moves.branch], state.forest.head[moves.target]
        self._from_site, self._to_site = site[moves.branch], state.site[moves.target]
        self._moves, self._flow = moves, branches.current[moves.branch]
        if state.batch.is_pinned.any():
            pins = state.forest.subtree_sums(state.batch.is_pinned)
            is_pinned = pins[branches.top] > pins[branches.left] * (branches.left != branches.top)
            moves.cost[is_pinned[moves.branch] & (self._from_site != self._to_site)] = np.inf

    def next_state(self) -> State:
        """Make the moves, and return the state after those that are kept."""
        moves, ceiling = self._moves, self._ceiling[self._moves.branch]
        every = np.arange(len(moves.branch))
        single = np.flatnonzero(
            moves.cost + self._penalty(every, self._flow) + self._bay_penalty() < ceiling
        )
        one, other, cost = self._swaps()
        passes = cost < ceiling[one]
        one, other = np.append(single, one[passes]), np.append(single, other[passes])
        chosen = self._independent(one, other)
        STATS[:5] += (1, len(every), len(single), passes.sum(), len(chosen))
        return self._after(one[chosen], other[chosen]) if len(chosen) else self._state

    def _penalty(self, move: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """Return the change in the penalties if these moves each pass this current on."""
        state, penalties = self._state, self._penalties
        capacity, options = state.batch.problem.tables.capacity, state.batch.options
        total = np.zeros(len(move))
        from_site, to_site = self._from_site[move], self._to_site[move]
        source, target = self._from[move], self._to[move]
        flow = flow * (source != target)
        for head, site, change in ((source, from_site, -flow), (target, to_site, flow)):
            overload = np.maximum(self._estimator.feeder_flow[head] + change - capacity, 0)
            total += penalties.overload[head] * (overload - state.overload[head])
        across = np.flatnonzero(from_site != to_site)
        before, flow = state.site_violation(state.site_load), flow[across]
        for site, change in ((from_site[across], -flow), (to_site[across], flow)):
            violation = state.site_violation(state.site_load[site] + change, site) - before[site]
            total[across] += (
                penalties.site_load[site] * violation + options.quadratic_cost[site] * change**2
            )
        return total

    def _bay_penalty(self) -> np.ndarray | float:
        state, branches, moves = self._state, self._branches, self._moves
        if np.isinf(most := state.batch.problem.max_bays):
            return 0.0
        frees = (state.is_head[branches.top] & (branches.left == branches.top))[moves.branch]
        takes = moves.target >= state.batch.points
        bays, price = state.site_bays, self._penalties.bays
        spare = frees & (self._from_site == self._to_site)
        return (
            takes * price[self._to_site] * (bays[self._to_site] - spare >= most)
        ) - frees * price[self._from_site] * (bays[self._from_site] > most)

    def _swaps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Pair moves that go opposite ways between two feeders, and return them with their cost."""
        estimator, moves, branches = self._estimator, self._moves, self._branches
        forest, nodes = self._state.forest, self._state.batch.nodes
        pool = np.flatnonzero((self._from != self._to) & (self._to < self._state.batch.points))
        source, target = self._from[pool], self._to[pool]
        is_forward = source < target
        key = np.minimum(source, target) * nodes + np.maximum(source, target)
        back = np.flatnonzero(~is_forward)
        back = back[key[back].argsort(kind="stable")]
        one, keys, key = pool[is_forward], key[back], key[is_forward]
        first = keys.searchsorted(key)
        count = keys.searchsorted(key, "right") - first
        tries = np.minimum(count, P.partners)
        row = np.repeat(np.arange(len(one)), tries)
        if not len(row):
            return row, row, np.zeros(0)
        other = pool[
            back[first[row] + (self._draws.rng.random(len(row)) * count[row]).astype(np.intp)]
        ]
        one = one[row]

        cost = (
            moves.cost[one]
            + moves.cost[other]
            + self._penalty(one, self._flow[one] - self._flow[other])
        )
        both = self._flow[one] * self._flow[other]
        fault_price = self._state.batch.problem.feeder_fault_price
        for going, coming in ((one, other), (other, one)):
            branch, target = moves.branch[going], moves.target[coming]
            top, left = branches.top[branch], branches.left[branch]
            is_gone = forest.contains(top, target) & (
                (left == top) | ~forest.contains(left, target)
            )
            is_gone |= (target == left) & (moves.new_parent[coming] != target)
            cost[is_gone] = np.inf
            cost -= (
                2
                * estimator.curvature
                * both
                * estimator.shared.distance(branches.above[branch], moves.new_parent[coming])
            )
            cost += fault_price * (
                branches.cut_km[branch] * self._flow[coming]
                + branches.cut_km[moves.branch[coming]] * self._flow[going]
            )
        return one, other, cost

    def _independent(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the indices of moves, or swaps, of which no two share a feeder or a site."""
        points, rng = self._state.batch.points, self._draws.rng
        order = rng.permutation(len(one))
        if P.greedy:
            order = np.argsort(
                self._moves.cost[one]
                + self._moves.cost[other] * (one != other)
                - self._ceiling[self._moves.branch[one]]
            )
        if len(order) > 64:
            # Two moves from each feeder are enough to choose from.
            slots = np.full(2 * points, -1)
            slots[2 * self._from[one[order[::-1]]] + (order[::-1] & 1)] = np.arange(len(order))[
                ::-1
            ]
            order = order[np.sort(slots[slots >= 0])]
        move = one[order]
        source, target = self._from[move], self._to[move]
        from_site, to_site = self._from_site[move] + points, self._to_site[move] + points
        needs_sites = from_site != to_site
        if np.isfinite(self._state.batch.problem.max_bays):
            needs_sites |= (target >= points) | (
                self._branches.top[self._moves.branch[move]] == source
            )
        locks = (
            source,
            np.where(target < points, target, source),
            np.where(needs_sites, from_site, source),
            np.where(needs_sites, to_site, source),
        )
        taken: set[int] = set()
        chosen = []
        for index, own in zip(order.tolist(), zip(*(x.tolist() for x in locks))):
            if taken.isdisjoint(own):
                taken.update(own)
                chosen.append(index)
        return np.array(chosen, dtype=np.intp)

    def _after(self, one: np.ndarray, other: np.ndarray) -> State:
        before, penalties, batch, count = self._state, self._penalties, self._state.batch, len(one)
        parent, link = _apply(
            before, self._branches, self._moves.take(np.append(one, other[one != other]))
        )
        after = State(batch, Forest(parent), link, before.loads)

        number = np.full(batch.nodes, count)
        number[self._to[one]] = number[self._from[one]] = np.arange(count)
        number[batch.points :] = count
        number = number[before.forest.head]
        change = (
            after.cost
            + after.feeder_penalty(penalties)
            - before.cost
            - before.feeder_penalty(penalties)
        )
        change = np.bincount(number, change, count + 1)[:count]
        site_change = (
            after.site_cost
            + after.site_penalty(penalties)
            - before.site_cost
            - before.site_penalty(penalties)
        )
        from_site, to_site = self._from_site[one], self._to_site[one]
        change += (from_site != to_site) * (site_change[from_site] + site_change[to_site])
        change += (from_site == to_site) * (
            self._bay_penalty()[one] if np.isfinite(batch.problem.max_bays) else 0
        )
        is_undone = np.append(change > self._threshold[self._moves.branch[one]], False)
        STATS[5] += is_undone.sum()
        if not is_undone.any():
            return after
        is_undone = is_undone[number]
        parent = np.where(is_undone, before.forest.parent, parent)
        return State(batch, Forest(parent), np.where(is_undone, before.link, link), before.loads)


def _apply(state: State, branches: Branches, moves: Moves) -> tuple[np.ndarray, np.ndarray]:
    """Return the parents and the links after these moves, each of which cuts a different feeder."""
    forest = state.forest
    parent, link = forest.parent.copy(), state.link.copy()
    joint, top, left = (x[moves.branch] for x in branches[:3])
    # The links between the joint and the top turn round.
    top_place, joint_place = np.zeros((2, len(parent)), dtype=np.intp)
    top_place[forest.head[top]], joint_place[forest.head[top]] = (
        forest.start[top],
        forest.start[joint],
    )
    joint_place = joint_place[forest.head]
    turned = np.flatnonzero(
        (top_place[forest.head] < forest.start)
        & (forest.start <= joint_place)
        & (joint_place < forest.end)
    )
    parent[forest.parent[turned]], link[forest.parent[turned]] = turned, state.link[turned]

    has_left = moves.branch[left != top]
    parent[branches.left[has_left]], link[branches.left[has_left]] = (
        branches.above[has_left],
        branches.bypass[has_left],
    )
    parent[joint], link[joint] = moves.new_parent, moves.new_link
    spliced = moves.target != moves.new_parent
    parent[moves.target[spliced]], link[moves.target[spliced]] = (
        joint[spliced],
        moves.target_link[spliced],
    )
    return parent, link
