"""Drawing many moves at random, and estimating what each would change the cost by.

A move cuts a *branch* out of its feeder and joins it elsewhere. The branch is the subtree of a node
`top`. It may leave the subtree of a node `left` behind, which then takes a bypass to the node above
`top`. The branch is joined by any of its points, `joint`: it either hangs from a node `target`, or
is spliced into the link above `target`. Branch exchange, and moving one point or a stretch of line,
are all of this form.

The links that change are priced in full. Along the paths whose current changes, the cost of a km is
taken to be quadratic in the current, so that sums from the roots give the change at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batch import NEAR_POINTS, NEAR_SITES, NO_LINK
from .draws import Draws
from .forest import SharedPaths
from .slopes import Slopes
from .state import State
from .tune import P


class Branches(NamedTuple):
    """Branches that may be cut out. `left` is `top` where nothing is left behind.

    `current` and `km` are the branch's own. `cut_cost` is the change in cost from cutting it out
    and turning it to hang by its joint, and `cut_km` is the change in its feeder's length.
    """

    joint: np.ndarray
    top: np.ndarray
    left: np.ndarray
    above: np.ndarray
    bypass: np.ndarray
    current: np.ndarray
    km: np.ndarray
    cut_cost: np.ndarray
    cut_km: np.ndarray
    size: np.ndarray


class Moves(NamedTuple):
    """Moves, each with the index of its `branch` and its estimated change in `cost`.

    The joint gets `new_parent` by `new_link`. If that is not the `target`, the branch is spliced
    in, and the target then hangs from the joint by `target_link`.
    """

    branch: np.ndarray
    target: np.ndarray
    new_parent: np.ndarray
    new_link: np.ndarray
    target_link: np.ndarray
    cost: np.ndarray

    def take(self, rows: np.ndarray) -> Moves:
        """Return some of the moves."""
        return Moves(*(column[rows] for column in self))


class Estimator:
    """Draws and prices moves from one state, without their penalties.

    A km costs about a constant, plus `slope` × current, plus `curvature` × current².
    """

    def __init__(self, state: State, slopes: Slopes, draws: Draws) -> None:
        self.state, self._slopes, self.curvature, self._draws = (
            state,
            slopes,
            slopes.curvature,
            draws,
        )
        batch, forest, options = state.batch, state.forest, state.batch.options
        self._problem = batch.problem
        self.distance = forest.path_sums(state.km)
        self._moment = forest.path_sums(state.km * state.flow)
        site_price = options.linear_cost + 2 * options.quadratic_cost * state.site_load
        # This is the cost of a little more load at each node.
        self._slope = slopes.table.take(state.row, axis=1)
        weights = self._slope * state.km
        weights[:, batch.points :] = site_price
        self._price = np.concatenate([forest.path_sums(x) for x in weights])
        self.feeder_flow = (state.flow * state.is_head)[forest.head]
        self.feeder_km = (state.km_below * state.is_head)[forest.head]
        self.shared = SharedPaths(forest, self.distance)

    def branches(self) -> Branches:
        """Draw branches: some whole subtrees, and some that leave a subtree behind."""
        state, draws = self.state, self._draws
        batch, forest, parent = state.batch, state.forest, state.forest.parent
        whole = np.flatnonzero(draws.uniform(batch.points) < P.whole)
        left = np.flatnonzero(
            (draws.uniform(batch.points) < P.bypass) & ~state.is_head[: batch.points]
        )
        joint, count = np.append(whole, parent[left]), len(whole)
        top = np.append(
            self._ancestors(whole, P.climb, 2.0), self._ancestors(joint[count:], P.climb_b, 0.7)
        )
        above = parent[top]
        bypass = batch.link_between(left, above[count:])
        has_bypass = np.flatnonzero(bypass != NO_LINK)
        left, bypass, kept = (
            left[has_bypass],
            bypass[has_bypass],
            np.append(np.arange(count), count + has_bypass),
        )
        joint, top, above = joint[kept], top[kept], above[kept]

        flow, km, cut_km, left_flow = (
            state.flow[top],
            state.km_below[top],
            -state.km_below[top],
            state.flow[left],
        )
        km -= state.km[top]
        turned = flow * (self.distance[joint] - self.distance[top]) - 2 * (
            self._moment[joint] - self._moment[top]
        )
        tables = self._problem.tables
        rise = (tables.cost_per_km(flow) - tables.cost[0, 0]) / (flow + 1e-12)
        cost = rise * turned - state.line_cost[top]
        flow[count:] -= left_flow
        km[count:] -= state.km_below[left]
        cut_km[count:] += state.km_below[left] - state.km[left] + batch.km[bypass]
        cost[count:] += self._line_cost(bypass, left_flow) - state.line_cost[left]
        size = self._slopes.size_of(flow) * batch.nodes
        cost += flow * (self.curvature * flow * self.distance[above] - self._price[size + above])
        cost += self._problem.feeder_fault_price * (
            cut_km * (self.feeder_flow[top] - flow) - self.feeder_km[top] * flow
        )
        left, bypass = np.append(top[:count], left), np.append(np.full(count, NO_LINK), bypass)
        return Branches(joint, top, left, above, bypass, flow, km, cost, cut_km, size)

    def moves(self, branches: Branches, ceiling: np.ndarray) -> Moves:
        """Draw places for each branch, and return the moves that may cost less than its ceiling."""
        state, batch, forest = self.state, self.state.batch, self.state.forest
        count, rows = len(branches.joint), P.hangs + P.inserts
        slot = self._draws.ranks(rows * count).reshape(rows, count) + branches.joint * (
            NEAR_POINTS + NEAR_SITES
        )
        target, link = batch.near_nodes[slot], batch.near_links[slot]
        flow, fault_price = branches.current, self._problem.feeder_fault_price

        # First comes a rough price, which rules out most of the moves.
        new_parent, new_link = target.copy(), link.copy()
        spliced = target[P.hangs :]
        new_parent[P.hangs :] = above = np.minimum(forest.parent[spliced], batch.nodes - 1)
        new_link[P.hangs :] = batch.link_between(branches.joint, above)
        km, cost = batch.km[new_link], batch.cost[new_link]
        cost[: P.hangs] += km[: P.hangs] * self._problem.tables.cost_per_km(flow)
        below = state.flow[spliced]
        longer = batch.km[link[P.hangs :]] - state.km[spliced]
        cost[P.hangs :] += (
            km[P.hangs :] * self._problem.tables.cost_per_km(below + flow)
            + longer * self._problem.tables.cost_per_km(below)
            + batch.cost[link[P.hangs :]]
            - batch.cost[state.link[spliced]]
        )
        km[P.hangs :] += longer
        km += branches.km
        cost += flow * self._price[branches.size + new_parent] + branches.cut_cost
        cost += fault_price * (self.feeder_km[target] * flow + km * self.feeder_flow[target])
        place = forest.start[target]
        is_below = (forest.start[branches.top] <= place) & (place < forest.end[branches.top])
        has_left = branches.left != branches.top
        is_left = (forest.start[branches.left] <= place) & (
            place < forest.end[branches.left] * has_left
        )
        is_valid = is_below == is_left
        is_valid[: P.hangs] &= (
            (target[: P.hangs] != branches.above) | has_left | (branches.joint != branches.top)
        )
        is_valid[P.hangs :] &= (spliced < batch.points) & (spliced != branches.left)
        spread = self.curvature * flow**2
        allowance = (
            ceiling
            + 2 * spread * self.distance[branches.above]
            - fault_price * branches.cut_km * flow
        )
        kept = np.flatnonzero(is_valid & (cost < allowance))

        branch = kept % count
        target, new_parent, new_link, link, km, cost, is_left = (
            x.ravel()[kept] for x in (target, new_parent, new_link, link, km, cost, is_left)
        )
        flow = flow[branch]
        cost += spread[branch] * self.distance[new_parent] + fault_price * km * flow
        moves = Moves(branch, target, new_parent, new_link, link, cost)
        within = np.flatnonzero(forest.head[target] == forest.head[branches.top[branch]])
        cost[within] += self._within_feeder(
            branches, moves.take(within), km[within], is_left[within]
        )
        return moves

    def _within_feeder(
        self, branches: Branches, moves: Moves, km: np.ndarray, is_left: np.ndarray
    ) -> np.ndarray:
        """Return the corrections for moves whose target was priced with the branch still in place."""
        state, batch, branch = self.state, self.state.batch, moves.branch
        flow, above, left = branches.current[branch], branches.above[branch], branches.left[branch]
        cost = -2 * self.curvature * flow**2 * self.shared.distance(above, moves.new_parent)
        cost += self._problem.feeder_fault_price * flow * (branches.cut_km[branch] - km)
        bypass_km = batch.km[branches.bypass[branch]]
        size, slope = branches.size[branch], self._slope.ravel()
        price = (
            self._price[size + above] - self._price[size + left] + bypass_km * slope[size + left]
        )
        distance = self.distance[above] - self.distance[left] + bypass_km
        cost += is_left * flow * (price + self.curvature * flow * distance)
        # A link above the branch no longer carries it when the branch is spliced into that link.
        is_above = (moves.target != moves.new_parent) & state.forest.contains(moves.target, above)
        per_km = slope[size + moves.target] - self.curvature * flow
        cost -= (
            is_above
            * flow
            * (
                per_km * (km - branches.km[branch])
                + 2 * self.curvature * flow * batch.km[moves.new_link]
            )
        )
        return cost

    def _line_cost(self, link: np.ndarray, flow: np.ndarray) -> np.ndarray:
        batch = self.state.batch
        return batch.cost[link] + batch.km[link] * self._problem.tables.cost_per_km(flow)

    def _ancestors(self, points: np.ndarray, share: float, levels: float) -> np.ndarray:
        """Return the points, with a share of them replaced by a random ancestor in their feeder."""
        forest, draws, batch = self.state.forest, self._draws, self.state.batch
        some = np.flatnonzero(draws.uniform(len(points)) < share)
        steps = (draws.exponential(len(some)) * levels * 2).astype(np.intp) + 1
        node = points[some]
        for level, above in enumerate(forest.jumps[:5]):
            node = np.where(steps & (1 << level), above[node], node)
        tops = points.copy()
        tops[some] = np.where(node < batch.points, node, forest.head[points[some]])
        return tops
