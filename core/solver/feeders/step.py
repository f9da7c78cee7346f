"""One step of simulated annealing, which makes a move in as many feeders as it can.

Each branch draws a threshold from the temperature. The moves whose estimate is below it are taken
in random order, as long as they touch no feeder, and change the load of no site, that an earlier
one does. They are made together and priced in full, and any above its threshold is undone.
"""

from __future__ import annotations

import numpy as np

from .draws import Draws
from .forest import Forest
from .moves import Estimator, after_moves
from .state import Limits, State

# A move that costs this many typical links too much may still be half of a good swap.
_SWAP_ALLOWANCE = 1.5
_PARTNERS = 2
# From more moves than this, only two of each feeder are considered.
_MANY_MOVES = 64


class Step:
    """`scale` is a typical link's cost near each point, and `temperature` is in money too."""

    def __init__(
        self,
        estimator: Estimator,
        penalties: Limits,
        draws: Draws,
        scale: np.ndarray,
        temperature: np.ndarray,
    ) -> None:
        self._estimator, self._penalties, self._draws = estimator, penalties, draws
        self._state = state = estimator.state
        self._branches = branches = estimator.branches()
        head, site = state.forest.head[branches.top], state.site[branches.top]
        self._threshold = temperature[branches.joint] * draws.exponential(len(head))
        # The estimates know no voltages, so a weak feeder's moves get the benefit of the doubt.
        for_voltage = state.upsizing_cost + penalties.drop * state.excess_drop
        doubt = for_voltage[head]
        if state.lines.replacing is not None:  # Nor do they know when a line can be kept again.
            doubt += state.forest.path_sums(state.lines.replacing)[branches.joint]
        self._ceiling = self._threshold + doubt * draws.uniform(len(head))
        allowance = np.maximum(self._relief(head, site), _SWAP_ALLOWANCE * scale[branches.joint])
        self._moves = moves = estimator.moves(branches, self._ceiling + allowance)
        self._from, self._to = head[moves.branch], state.forest.head[moves.target]
        self._from_site, self._to_site = site[moves.branch], state.site[moves.target]
        self._flow = branches.current[moves.branch]
        self._bay_penalty = self._bay_penalties()
        if state.batch.is_pinned.any():
            pins = state.forest.subtree_sums(state.batch.is_pinned)
            is_pinned = pins[branches.top] > pins[branches.left] * (branches.left != branches.top)
            moves.cost[is_pinned[moves.branch] & (self._from_site != self._to_site)] = np.inf

    def next_state(self) -> State:
        """Make the moves, and return the state after those that are kept."""
        moves, ceiling = self._moves, self._ceiling[self._moves.branch]
        penalty = self._load_penalty(np.arange(len(ceiling)), self._flow) + self._bay_penalty
        single = np.flatnonzero(moves.cost + penalty < ceiling)
        one, other = self._opposite_moves()
        passes = self._swap_costs(one, other) < ceiling[one]
        # A single move stands as a swap with itself.
        one, other = np.append(single, one[passes]), np.append(single, other[passes])
        chosen = self._independent(one)
        return self._after(one[chosen], other[chosen]) if len(chosen) else self._state

    def _relief(self, head: np.ndarray, site: np.ndarray) -> np.ndarray:
        """Return the most that each branch's leaving could save in penalties."""
        state, penalties, current = self._state, self._penalties, self._branches.current
        strain, overload = state.batch.strain, state.overload[head]
        eased = strain(overload) - strain(np.maximum(overload - current, 0))
        at_site = penalties.site_load[site] * current
        at_site += (penalties.bays * (state.site_excess_bays > 0))[site]
        lacking = (penalties.site_load * (state.site_load < state.batch.options.min_load)).max()
        at_site = np.minimum(state.site_penalty(penalties)[site], at_site)
        return penalties.overload[head] * eased + at_site + lacking * current

    def _load_penalty(self, move: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """Return the change in the penalties if these moves each pass this current on."""
        state, penalties, batch = self._state, self._penalties, self._state.batch
        source, target = self._from[move], self._to[move]
        flow, total = flow * (source != target), np.zeros(len(move))
        before = batch.strain(state.overload)
        for head, change in ((source, -flow), (target, flow)):
            overload = self._estimator.feeder_flow[head] + change - state.feeder_limit[head]
            total += penalties.overload[head] * (batch.strain(overload.clip(0)) - before[head])

        from_site, to_site = self._from_site[move], self._to_site[move]
        across = np.flatnonzero(from_site != to_site)
        before, flow = state.site_violation(state.site_load), flow[across]
        for site, change in ((from_site[across], -flow), (to_site[across], flow)):
            violation = state.site_violation(state.site_load[site] + change, site) - before[site]
            copper = batch.options.quadratic_cost[site] * change**2
            total[across] += penalties.site_load[site] * violation + copper
        return total

    def _bay_penalties(self) -> np.ndarray:
        """Return the change in the penalties for too many bays, for each move."""
        state, branches, moves = self._state, self._branches, self._moves
        if np.isinf(state.batch.problem.max_bays):
            return np.zeros(len(moves.branch))
        batch, from_site, to_site = state.batch, self._from_site, self._to_site
        is_new, price = batch.links.is_new, self._penalties.bays
        # A head may also get another link, by a bypass or by a branch that is spliced above it.
        is_first, is_bypassed = state.is_head[branches.top], branches.left != branches.top
        freed = state.takes_bay[branches.top] * 1 - (
            is_first & is_bypassed & is_new[branches.bypass]
        )
        freed = freed[moves.branch]
        taken = (moves.new_parent >= batch.points) & is_new[moves.new_link]
        taken = taken * 1 - (state.takes_bay[moves.target] & (moves.new_parent != moves.target))
        is_same = from_site == to_site
        excess = state.site_bays - batch.free_bays

        def change(site: np.ndarray, more: np.ndarray) -> np.ndarray:
            return price[site] * ((excess[site] + more).clip(0) - excess[site].clip(0))

        return change(to_site, taken - freed * is_same) + change(from_site, -freed * ~is_same)

    def _opposite_moves(self) -> tuple[np.ndarray, np.ndarray]:
        """Draw pairs of moves that go opposite ways between the same two feeders."""
        batch = self._state.batch
        between = np.flatnonzero((self._from != self._to) & (self._to < batch.points))
        source, target = self._from[between], self._to[between]
        key = np.minimum(source, target) * batch.nodes + np.maximum(source, target)
        forward, back = np.flatnonzero(source < target), np.flatnonzero(source > target)
        back = back[key[back].argsort(kind="stable")]
        first, last = (key[back].searchsorted(key[forward], side) for side in ("left", "right"))
        row = np.repeat(np.arange(len(forward)), np.minimum(last - first, _PARTNERS))
        offset = (self._draws.rng.random(len(row)) * (last - first)[row]).astype(np.intp)
        return between[forward[row]], between[back[first[row] + offset]]

    def _swap_costs(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Estimate making both moves of each pair, where each was priced without the other."""
        if not len(one):
            return np.zeros(0)
        estimator, moves, branches, flow = self._estimator, self._moves, self._branches, self._flow
        forest, fault_price = self._state.forest, self._state.batch.problem.feeder_fault_price
        cost = moves.cost[one] + moves.cost[other]
        cost += self._load_penalty(one, flow[one] - flow[other])
        cut_km = branches.cut_km[moves.branch]
        cost += 2 * fault_price * (cut_km[one] * flow[other] + cut_km[other] * flow[one])
        for going, coming in ((one, other), (other, one)):
            branch, target = moves.branch[going], moves.target[coming]
            top, left, above = branches.top[branch], branches.left[branch], branches.above[branch]
            shared_km = estimator.shared.distance(above, moves.new_parent[coming])
            cost -= 2 * estimator.curvature * flow[one] * flow[other] * shared_km
            # The coming branch cannot be joined to a node or a link that leaves.
            is_gone = forest.contains(top, target)
            is_gone &= (left == top) | ~forest.contains(left, target)
            cost[is_gone | ((target == left) & (moves.new_parent[coming] != target))] = np.inf
        return cost

    def _independent(self, moves: np.ndarray) -> np.ndarray:
        """Return the indices of some of these moves, of which no two share a feeder or a site."""
        batch, order = self._state.batch, self._draws.rng.permutation(len(moves))
        if len(order) > _MANY_MOVES:
            slots, backwards = np.full(2 * batch.points, -1), order[::-1]
            slots[2 * self._from[moves[backwards]] + (backwards & 1)] = np.arange(len(order))[::-1]
            order = order[np.sort(slots[slots >= 0])]
        move = moves[order]
        source, target = self._from[move], self._to[move]
        sites = np.array([self._from_site[move], self._to_site[move]]) + batch.points
        needs_sites, takes_bay = sites[0] != sites[1], target >= batch.points
        if np.isfinite(batch.problem.max_bays):
            needs_sites |= self._moves.new_parent[move] >= batch.points
            needs_sites |= self._branches.top[self._moves.branch[move]] == source
        locks = source, np.where(takes_bay, source, target), *np.where(needs_sites, sites, source)
        taken: set[int] = set()
        chosen = []
        for index, own in zip(order.tolist(), zip(*(x.tolist() for x in locks))):
            if taken.isdisjoint(own):
                taken.update(own)
                chosen.append(index)
        return np.array(chosen, dtype=np.intp)

    def _after(self, one: np.ndarray, other: np.ndarray) -> State:
        """Make these swaps, price them in full, and undo those that cost too much."""
        before, penalties, batch, count = self._state, self._penalties, self._state.batch, len(one)
        moves = self._moves.take(np.append(one, other[one != other]))
        parent, link = after_moves(before, self._branches, moves)
        after = State(batch, Forest(parent), link, before.loads)

        # Each node gets the number of the swap that concerns it, or else one more than the last.
        number = np.full(batch.nodes, count)
        number[self._to[one]] = number[self._from[one]] = np.arange(count)
        number[batch.points :] = count
        number = number[before.forest.head]
        of_nodes = after.cost + after.feeder_penalty(penalties)
        of_nodes -= before.cost + before.feeder_penalty(penalties)
        of_sites = after.site_cost + after.site_penalty(penalties)
        of_sites -= before.site_cost + before.site_penalty(penalties)
        from_site, to_site = self._from_site[one], self._to_site[one]
        change = np.bincount(number, of_nodes, count + 1)[:count] + np.where(
            from_site == to_site, self._bay_penalty[one], of_sites[from_site] + of_sites[to_site]
        )
        is_undone = change > self._threshold[self._moves.branch[one]]
        if not is_undone.any():
            return after
        is_undone = np.append(is_undone, False)[number]
        parent = np.where(is_undone, before.forest.parent, parent)
        return State(batch, Forest(parent), np.where(is_undone, before.link, link), before.loads)
