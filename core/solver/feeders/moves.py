"""Drawing many moves at random, and estimating what each would change the cost by.

A move cuts a *branch* out of its feeder and joins it elsewhere. The branch is the subtree of a node
`top`. It may leave the subtree of a node `left` behind, which then takes a bypass to the node above
`top`. The branch is joined by any of its points, `joint`: it either hangs from a node `target`, or
is spliced into the link above `target`. Branch exchange, and moving one point or a stretch of line,
are all of this form.

The links that change are priced in full. Along the paths whose current changes, the cost of a km is
taken to be a parabola in the current, so that sums from the roots give the change at once. An
existing line counts there as the length of new line whose losses grow as fast as its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batch import NEAR_POINTS, NEAR_SITES, NO_LINK
from .draws import Draws
from .forest import SharedPaths
from .line_types import Parabola
from .state import State

# These shares of the points are the joint of a whole subtree, and the node that is left behind.
_WHOLE_SHARE, _BYPASS_SHARE = 0.6, 0.5
# For each of those two kinds, this share has its top above its joint, by about so many links.
_WHOLE_CLIMB, _BYPASS_CLIMB = (0.5, 4.0), (0.2, 1.4)
# A climb has fewer links than 2 to this power.
_CLIMB_LEVELS = 5
# Each branch is tried hanging from this many targets, and spliced above so many.
_HANGS, _SPLICES = 3, 2
MOST_MOVES_PER_POINT = 2 * (_HANGS + _SPLICES)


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

    Attributes:
        curvature: What a km costs more for the square of a change in its current.
        feeder_flow: The current at the head of each node's feeder.
        shared: How far two nodes have the same path.
    """

    def __init__(self, state: State, parabola: Parabola, draws: Draws) -> None:
        batch, forest, options = state.batch, state.forest, state.batch.options
        self.state, self._draws, self.curvature = state, draws, parabola.curvature
        self._link_price, self._fault_price = batch.links.price, batch.problem.feeder_fault_price
        slope, km = state.lines.along_paths(parabola)
        self._distance, self._moment = forest.path_sums(km), forest.path_sums(km * state.flow)
        self._slope = parabola.slope + 2 * self.curvature * state.flow
        # This is the cost of a little more load at each node, on its path and at its site.
        self._price = parabola.slope * self._distance if slope is None else forest.path_sums(slope)
        self._price += 2 * self.curvature * self._moment
        site_price = options.linear_cost + 2 * options.quadratic_cost * state.site_load
        self._price += site_price[state.site]
        self.feeder_flow = (state.flow * state.is_head)[forest.head]
        self._feeder_km = (state.km_below * state.is_head)[forest.head]
        self.shared = SharedPaths(forest, self._distance)

    def branches(self) -> Branches:
        """Draw branches: some whole subtrees, and then some that leave a subtree behind."""
        state, batch, distance = self.state, self.state.batch, self._distance
        joint, top, left, bypass = self._draw_cuts()
        above, bypassing = state.forest.parent[top], slice(len(joint) - len(left), None)
        flow, km = state.flow[top], state.km_below[top] - state.km[top]
        cut_km = -state.km_below[top]

        # The links between the joint and the top will carry the rest of the branch instead.
        moment = self._moment[joint] - self._moment[top]
        turned = flow * (distance[joint] - distance[top]) - 2 * moment
        cost = self._rise(flow) * turned - state.lines.saved[top]

        flow[bypassing] -= state.flow[left]
        km[bypassing] -= state.km_below[left]
        cut_km[bypassing] += state.km_below[left] - state.km[left] + batch.km[bypass]
        cost[bypassing] += self._link_price(bypass, state.flow[left]) - state.lines.saved[left]

        cost += flow * (self.curvature * flow * distance[above] - self._price[above])
        faults = cut_km * (self.feeder_flow[top] - flow) - self._feeder_km[top] * flow
        cost += self._fault_price * faults
        left = np.append(top[: bypassing.start], left)
        bypass = np.append(np.full(bypassing.start, NO_LINK), bypass)
        return Branches(joint, top, left, above, bypass, flow, km, cost, cut_km)

    def moves(self, branches: Branches, ceiling: np.ndarray) -> Moves:
        """Draw targets for each branch. Return the moves that may cost less than its ceiling."""
        forest, flow = self.state.forest, branches.current
        target, link = self._draw_targets(branches.joint)
        new_parent, new_link, km, cost = self._joined(branches, target, link)
        # The terms so far give a rough price, which rules out most of the moves.
        cost += flow * self._price[new_parent] + branches.cut_cost
        cost += self._fault_price * (self._feeder_km[target] * flow + km * self.feeder_flow[target])
        is_valid, is_left = self._validity(branches, target)
        square = self.curvature * flow**2
        allowance = ceiling + 2 * square * self._distance[branches.above]
        allowance -= self._fault_price * branches.cut_km * flow
        kept = np.flatnonzero(is_valid & (cost < allowance))

        branch = kept % len(flow)
        target, new_parent, new_link, link, km, cost, is_left = (
            x.ravel()[kept] for x in (target, new_parent, new_link, link, km, cost, is_left)
        )
        cost += square[branch] * self._distance[new_parent] + self._fault_price * km * flow[branch]
        moves = Moves(branch, target, new_parent, new_link, link, cost)
        own = np.flatnonzero(forest.head[target] == forest.head[branches.top[branch]])
        cost[own] += self._within_feeder(branches, moves.take(own), km[own], is_left[own])
        return moves

    def _rise(self, flow: np.ndarray) -> np.ndarray:
        """Return what a km costs more for each unit of current, between none and these."""
        problem = self.state.batch.problem
        if problem.existing:
            return problem.fault_price + self.curvature * flow
        return (problem.tables.cost_per_km(flow) - problem.tables.cost[0, 0]) / (flow + 1e-12)

    def _draw_cuts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return the joints and tops of all branches, and the last ones' lefts and bypasses."""
        state, points, parent = self.state, self.state.batch.points, self.state.forest.parent
        whole = np.flatnonzero(self._draws.uniform(points) < _WHOLE_SHARE)
        is_left = (self._draws.uniform(points) < _BYPASS_SHARE) & ~state.is_head[:points]
        left = np.flatnonzero(is_left)
        top = self._ancestors(parent[left], *_BYPASS_CLIMB)
        bypass = state.batch.link_between(left, parent[top])
        kept = np.flatnonzero(bypass != NO_LINK)
        top = np.append(self._ancestors(whole, *_WHOLE_CLIMB), top[kept])
        return np.append(whole, parent[left[kept]]), top, left[kept], bypass[kept]

    def _ancestors(self, points: np.ndarray, share: float, links: float) -> np.ndarray:
        """Return the points, with a share of them replaced by a random ancestor in their feeder."""
        forest, draws = self.state.forest, self._draws
        some = np.flatnonzero(draws.uniform(len(points)) < share)
        climb, jumps = draws.exponential(len(some)) * links, forest.jumps[:_CLIMB_LEVELS]
        if self.state.batch.problem.existing and len(forest.jumps) > _CLIMB_LEVELS:
            # Existing feeders can be hundreds of links deep, and some climbs must match that.
            jumps = forest.jumps
            climb[::2] *= 2 ** (len(jumps) - _CLIMB_LEVELS)
        steps, node = climb.astype(np.intp) + 1, points[some]
        for level, above in enumerate(jumps):
            node = np.where(steps & (1 << level), above[node], node)
        tops = points.copy()
        tops[some] = np.where(node < self.state.batch.points, node, forest.head[points[some]])
        return tops

    def _draw_targets(self, joint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return rows of targets for the joints, first to hang from, and the links to them."""
        batch, forest, rows = self.state.batch, self.state.forest, _HANGS + _SPLICES
        ranks = self._draws.ranks(rows * len(joint)).reshape(rows, len(joint))
        slot = ranks + joint * (NEAR_POINTS + NEAR_SITES)
        target, link = batch.near_nodes[slot], batch.near_links[slot]
        # A site's link may pass a point that is far from both its ends, so heads are tried too.
        some = slice(int(self._draws.rng.integers(2)), None, 2)
        root = forest.root[joint[some]]
        first = forest.start[root] + 1
        place = first + (forest.end[root] - first) * self._draws.uniform(len(root))
        target[-1, some] = head = forest.head[forest.order[place.astype(np.intp)]]
        link[-1, some] = batch.link_between(joint[some], head)
        return target, link

    def _joined(
        self, branches: Branches, target: np.ndarray, link: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return each joint's new parent and link, the km that it brings, and the links' cost."""
        state, batch, flow = self.state, self.state.batch, branches.current
        spliced, down = target[_HANGS:], link[_HANGS:]
        new_parent, new_link = target.copy(), link.copy()
        new_parent[_HANGS:] = above = np.minimum(state.forest.parent[spliced], batch.nodes - 1)
        new_link[_HANGS:] = batch.link_between(branches.joint, above)
        km, cost, below = batch.km[new_link], np.empty(link.shape), state.flow[spliced]
        cost[:_HANGS] = self._link_price(new_link[:_HANGS], flow)
        cost[_HANGS:] = self._link_price(new_link[_HANGS:], below + flow)
        cost[_HANGS:] += self._link_price(down, below) - state.lines.saved[spliced]
        km[_HANGS:] += batch.km[down] - state.km[spliced]
        return new_parent, new_link, km + branches.km, cost

    def _validity(self, branches: Branches, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return which moves give new trees, and which targets lie in what is left behind."""
        forest, (joint, top, left, above) = self.state.forest, branches[:4]
        place, has_left = forest.start[target], left != top
        is_below = (forest.start[top] <= place) & (place < forest.end[top])
        is_left = (forest.start[left] <= place) & (place < forest.end[left] * has_left)
        is_valid, spliced = is_below == is_left, target[_HANGS:]
        is_valid[:_HANGS] &= (target[:_HANGS] != above) | has_left | (joint != top)
        is_valid[_HANGS:] &= (spliced < self.state.batch.points) & (spliced != left)
        return is_valid, is_left

    def _within_feeder(
        self, branches: Branches, moves: Moves, km: np.ndarray, is_left: np.ndarray
    ) -> np.ndarray:
        """Return the corrections for moves whose target was priced with the branch in place."""
        batch, branch, curvature = self.state.batch, moves.branch, self.curvature
        flow, above, left = branches.current[branch], branches.above[branch], branches.left[branch]
        cost = -2 * curvature * flow**2 * self.shared.distance(above, moves.new_parent)
        cost += self._fault_price * flow * (branches.cut_km[branch] - km)
        # A target that is left behind is now reached through the bypass.
        bypass_km = batch.km[branches.bypass[branch]]
        price = self._price[above] - self._price[left] + bypass_km * self._slope[left]
        distance = self._distance[above] - self._distance[left] + bypass_km
        cost += is_left * flow * (price + curvature * flow * distance)
        # A link above the branch no longer carries it when the branch is spliced into that link.
        is_above = self.state.forest.contains(moves.target, above)
        is_above &= moves.target != moves.new_parent
        saved = (self._slope[moves.target] - curvature * flow) * (km - branches.km[branch])
        return cost - is_above * flow * (saved + 2 * curvature * flow * batch.km[moves.new_link])


def after_moves(state: State, branches: Branches, moves: Moves) -> tuple[np.ndarray, np.ndarray]:
    """Return the parents and the links after these moves, each of which cuts a different feeder."""
    forest, parent, link = state.forest, state.forest.parent.copy(), state.link.copy()
    joint, top, left = (x[moves.branch] for x in branches[:3])
    # The links between the joint and the top turn round.
    places = np.zeros((2, len(parent)), dtype=np.intp)
    places[:, forest.head[top]] = forest.start[top], forest.start[joint]
    top_place, joint_place = places[:, forest.head]
    is_above_joint = (forest.start <= joint_place) & (joint_place < forest.end)
    turned = np.flatnonzero(is_above_joint & (top_place < forest.start))
    parent[forest.parent[turned]], link[forest.parent[turned]] = turned, state.link[turned]

    bypassing = moves.branch[left != top]
    parent[branches.left[bypassing]] = branches.above[bypassing]
    link[branches.left[bypassing]] = branches.bypass[bypassing]
    parent[joint], link[joint] = moves.new_parent, moves.new_link
    is_spliced = moves.target != moves.new_parent
    parent[moves.target[is_spliced]] = joint[is_spliced]
    link[moves.target[is_spliced]] = moves.target_link[is_spliced]
    return parent, link
