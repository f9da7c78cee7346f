"""The hosting capacity of every node at once: how much more load it can take within the limits.

It starts from a solved power flow, and uses the branch flow equations (Baran and Wu, 1989). With
squared voltages, a load S lowers a node by 2 Re(Z S*), where Z is the impedance of the path that
the two share. So each section limits the power that may be added below it in three ways: by its
rating, by the voltages below it, and by its substation.

The load also adds losses. They are bounded from above, and counted as if they were drawn at the
load's own node, where they do the most harm. So the figure errs on the low side.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .power_flow import PowerFlow
from .topology import NONE, Topology

# What limits a node. NO_FLOW is for one that is dead, or on a feeder that is meshed or not solved.
RATING, VOLTAGE, SUBSTATION, NO_FLOW = range(4)
# The limits are worked out for powers at these angles, and joined by straight lines in between.
_STEPS = 12
_STEP = math.pi / 2 / _STEPS
_DIRECTIONS = np.exp(1j * _STEP * np.arange(_STEPS + 1))
# Below this voltage a feeder nears collapse, whatever the study allows.
_LEAST_PU = 0.7
# This share is held back for the effects of third order, which the bounds leave out.
_MARGIN = 0.002
_ROUNDS, _MOST_RETREATS = 6, 60
_TINY = 1e-12


class Limits(NamedTuple):
    """Each section's rating, the voltages allowed, and the most MVA of each node that is a source.

    A section that sets no limit has an infinite rating.
    """

    rating_a: np.ndarray
    lowest_pu: float
    highest_pu: float
    source_mva: np.ndarray


class HostingCapacity(NamedTuple):
    """The `mva` that each node can take, if no other takes any, and the `limit` that it meets.

    The limit is met `at` a section for a RATING, and at a node for a VOLTAGE or a SUBSTATION.
    """

    mva: np.ndarray
    limit: np.ndarray
    at: np.ndarray


def hosting_capacity(
    topology: Topology,
    flow: PowerFlow,
    ohms: np.ndarray,
    source_power: np.ndarray,
    voltage_kv: float,
    limits: Limits,
    power_factor: float,
) -> HostingCapacity:
    """Return the capacity for a load at a lagging `power_factor`, given each source's present load.

    No node of a feeder or a substation that is over a limit already can take anything.
    """
    count, sources, order = len(topology.parent), topology.sources, topology.order
    result = HostingCapacity(np.zeros(count), np.full(count, NO_FLOW), np.full(count, NONE))
    direction = complex(power_factor, math.sqrt(1 - power_factor**2))
    room = limits.source_mva**2 - np.abs(source_power) ** 2
    result.mva[sources] = 1 / _share_of_disc(source_power[sources], room[sources], direction)
    result.mva[sources] *= 1 - _MARGIN
    result.limit[sources], result.at[sources] = SUBSTATION, sources
    if (flow.is_solved & ~topology.is_meshed).any():
        feeders = _Feeders(topology, flow, ohms / voltage_kv**2)
        rating = limits.rating_a[feeders.section] * (math.sqrt(3) * voltage_kv / 1000)
        bounds = _Bounds(feeders, rating, limits, source_power, room)
        mva, power = _largest_loads(feeders, bounds, direction)
        limit, at = bounds.first_met(power)
        solved = feeders.is_solved
        for whole, part in zip(result, (mva * (1 - _MARGIN), limit, at)):
            whole[order[solved]] = part[solved]
    return result


class _Feeders:
    """The state of the feeders' nodes in per unit, depth first. An unsolved one carries nothing.

    `power` is what arrives at a node through the section above it, and `path` is the impedance
    from its source.
    """

    def __init__(self, topology: Topology, flow: PowerFlow, impedance: np.ndarray) -> None:
        order, self.trees = topology.order, topology.trees
        self.nodes, self.section = order, topology.section[order]
        self.feeder = topology.feeder[order]
        self.source = topology.feeder_source[self.feeder]
        self.is_solved = is_solved = (flow.is_solved & ~topology.is_meshed)[self.feeder]
        position = np.full(len(topology.parent), NONE)
        position[order] = np.arange(len(order))
        above = position[topology.parent[order]]
        self._above = np.where(above == NONE, position[order], above)
        self._starts = np.flatnonzero(above == NONE)
        self._tree = np.cumsum(above == NONE) - 1

        own = np.where(is_solved, impedance[self.section], 0)
        self.squared_pu = np.where(is_solved, np.abs(flow.voltage_pu[order]) ** 2, 1)
        sent = np.where(is_solved, flow.power[self.section], 0)
        upper = np.where(is_solved, np.abs(flow.voltage_pu[topology.parent[order]]) ** 2, 1)
        loss = own * np.abs(sent) ** 2 / upper
        self.power, self.path = sent - loss, self.trees.sum_above(own)
        with_own_loss = self.trees.sum_below(loss)
        self.loss_below = with_own_loss - loss
        # This is the part of each node's squared drop that the losses cause.
        self.loss_drop = self.trees.sum_above((own * np.conj(2 * with_own_loss - loss)).real)
        self._feeder_loss = with_own_loss[self._starts][self._tree]
        self._lowest = self.least_of_feeder(self.squared_pu)
        weights = (1, 2 * self.power.real, 2 * self.power.imag)
        self._loss_terms = [self.trees.sum_above(own * x / self.squared_pu) for x in weights]

    def least_of_feeder(self, values: np.ndarray) -> np.ndarray:
        """Return, for each node, the least of the values on its feeder."""
        return np.minimum.reduceat(values, self._starts)[self._tree]

    def least_below(self, values: np.ndarray) -> np.ndarray:
        """Return, for each node, the position of the least value at it or below it."""
        by_value = np.argsort(values, kind="stable")
        rank = np.argsort(by_value)
        for above in self._ancestors():
            np.minimum.at(rank, above, rank.copy())
        return by_value[rank]

    def most_above(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the largest value of each column on each node's path, and its position."""
        at = np.broadcast_to(np.arange(len(values), dtype=np.int32)[:, None], values.shape)
        for above in self._ancestors():
            upper = values[above]
            at, values = np.where(upper >= values, at[above], at), np.maximum(upper, values)
        return values, at

    def _ancestors(self) -> list[np.ndarray]:
        """Return each node's ancestor 1, 2, 4 and more steps up, or the top of its feeder."""
        steps = [self._above]
        while not np.array_equal(further := steps[-1][steps[-1]], steps[-1]):
            steps.append(further)
        return steps

    def added_loss(self, power: np.ndarray) -> np.ndarray:
        """Bound the rise of its feeder's losses if `power` more flows all the way to each node."""
        fall = np.minimum(2 * (self.path * np.conj(power)).real / self._lowest, 0.99)
        squared, active, reactive = self._loss_terms
        on_path = squared * (power.real**2 + power.imag**2) + active * power.real
        loss = (on_path + reactive * power.imag + fall * self._feeder_loss) / (1 - fall)
        return np.maximum(loss.real, 0) + 1j * np.maximum(loss.imag, 0)


class _Bounds:
    """The share of the tightest limit that 1 MVA more uses up, by node and by the power's angle."""

    def __init__(
        self,
        feeders: _Feeders,
        rating: np.ndarray,
        limits: Limits,
        source_power: np.ndarray,
        source_room: np.ndarray,
    ) -> None:
        self._feeders, squared_pu, power = feeders, feeders.squared_pu, feeders.power
        is_rated = np.isfinite(rating)
        squared_rating = np.where(is_rated, rating, 1) ** 2
        # A falling voltage raises the currents, so a line off the load's path sets a floor too.
        floor = max(limits.lowest_pu, _LEAST_PU) ** 2
        of_voltage = np.where(squared_pu > limits.highest_pu**2 + 1e-9, -1, squared_pu - floor)
        of_rating = np.where(is_rated, squared_pu - np.abs(power) ** 2 / squared_rating, np.inf)
        of_rating /= 1 + 3 * np.abs(feeders.loss_below) / (np.abs(power) + _TINY)
        self._is_floor_of_rating = of_rating < of_voltage
        slack = np.minimum(of_voltage, of_rating) / (1 + 2 * feeders.loss_drop / floor)
        self._weakest = feeders.least_below(slack)
        slack = slack[self._weakest, None]
        by_fall = 2 * (feeders.path[:, None] * np.conj(_DIRECTIONS)).real / np.maximum(slack, _TINY)
        by_fall = np.where(slack > 0, by_fall, 1 / _TINY**2)

        centre = power + squared_rating * feeders.path
        room = squared_rating * squared_pu - np.abs(power) ** 2
        by_rating = _share_of_disc(centre[:, None], room[:, None], _DIRECTIONS) * is_rated[:, None]
        sources, source = np.unique(feeders.source, return_inverse=True)
        by_source = _share_of_disc(
            source_power[sources, None], source_room[sources, None], _DIRECTIONS
        )[source]
        self._is_by_fall = by_fall >= by_rating
        on_feeder, self._at = feeders.most_above(np.maximum(by_fall, by_rating))
        self._is_by_source = by_source > on_feeder
        self._shares = np.maximum(by_source, on_feeder)
        self._rows = np.arange(len(power))

    def share(self, power: np.ndarray) -> np.ndarray:
        """Return the share of its tightest limit that each node uses up with this added power."""
        step = np.clip((np.angle(power) / _STEP).astype(int), 0, _STEPS - 1)
        turned = power * np.conj(_DIRECTIONS)[step]
        upper = np.maximum(turned.imag, 0) / math.sin(_STEP)
        lower = np.maximum(turned.real - upper * math.cos(_STEP), 0)
        return lower * self._shares[self._rows, step] + upper * self._shares[self._rows, step + 1]

    def first_met(self, power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the limit that each node's added power meets first, and where."""
        feeders, step = self._feeders, np.rint(np.angle(power) / _STEP).astype(int)
        at = self._at[self._rows, step]
        is_by_fall = self._is_by_fall[at, step]
        at = np.where(is_by_fall, self._weakest[at], at)
        cases = [self._is_by_source[self._rows, step], ~is_by_fall | self._is_floor_of_rating[at]]
        return (
            np.select(cases, [SUBSTATION, RATING], VOLTAGE),
            np.select(cases, [feeders.source, feeders.section[at]], feeders.nodes[at]),
        )


def _share_of_disc(
    centre: np.ndarray, room: np.ndarray, direction: np.ndarray | complex
) -> np.ndarray:
    """Return 1/t for the step t with which |centre + t direction|² grows by `room`."""
    along, spare = (centre * np.conj(direction)).real, np.maximum(room, _TINY)
    return np.where(room > 0, (np.sqrt(along**2 + spare) + along) / spare, 1 / _TINY**2)


def _largest_loads(
    feeders: _Feeders, bounds: _Bounds, direction: complex
) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's largest load that keeps the limits, and that with its added losses."""

    def share(mva: np.ndarray, loss: np.ndarray) -> np.ndarray:
        # Reactive losses relieve a line whose flow is leading, so they must not be counted on.
        load = mva * direction
        return np.maximum(bounds.share(load + loss), bounds.share(load + loss.real))

    mva, loss = np.ones(len(feeders.nodes)), np.zeros(len(feeders.nodes), dtype=complex)
    for _ in range(_ROUNDS):
        used = share(mva, loss)
        mva, loss = mva / used, loss / used
        loss = 1.02 * feeders.added_loss(mva * direction + loss)
    used = share(mva, loss)
    mva, loss = mva / used, loss / used
    # The load is safe once the losses that were allowed for cover those that it causes.
    for _ in range(_MOST_RETREATS):
        caused = feeders.added_loss(mva * direction + loss) - loss
        is_short = np.maximum(caused.real, caused.imag) > 1e-6 * mva
        if not is_short.any():
            break
        mva = np.where(is_short, 0.97 * mva, mva)
    return np.where(is_short | (mva < 1e-9), 0.0, mva), mva * direction + loss
