"""Making the parts of a zone rounder, by k-means clustering with a limit on each part's demand.

It starts from parts that meet the limit. Two neighbouring parts are pooled and cut anew, across the
line between their centres, if that brings the demand nearer to its centres and both parts stay
within the limit. The number of parts never changes, and customers at one position stay together.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..common.progress import Monitor
from ..geometry.tiling import members_of
from .splitting import SAME_POSITION_M, limited_weights

_NEIGHBOURS, _MOST_ROUNDS = 8, 20
# Parts are looked at again only after a cut that has moved their centres this much further apart.
_NOTABLE_GAIN = 0.005
# Full parts can seldom trade customers along one line, so lines turned a little are tried too.
_TURNS = np.exp(1j * np.radians([0, 15, -15]))
# Among more customers than this, a cut within the limit is easily found without turning.
_MOST_TO_TURN = 200


def rounder_parts(
    xy: np.ndarray, demand_mva: np.ndarray, part_of: np.ndarray, max_mva: float, monitor: Monitor
) -> list[np.ndarray]:
    """Return the indices of each part's customers. `part_of` has each customer's part at first."""
    parts, has_demand = members_of(part_of, part_of.max() + 1), demand_mva > 0
    if len(parts) == 1:
        return parts
    clusters = _Clusters(xy, demand_mva, [x[has_demand[x]] for x in parts], max_mva)
    is_new = np.ones(len(parts), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        pairs = clusters.neighbours()
        pairs, is_new = pairs[is_new[pairs].any(axis=1)], np.zeros_like(is_new)
        for one, other in pairs.tolist():
            monitor.checkpoint()
            if clusters.cut_anew(one, other) > _NOTABLE_GAIN:
                is_new[[one, other]] = True
    part_of = np.zeros(len(xy), dtype=int)
    for part, members in enumerate(clusters.members):
        part_of[members] = part
    if not has_demand.all():
        _, nearest = cKDTree(xy[has_demand]).query(xy[~has_demand])
        part_of[~has_demand] = part_of[has_demand][nearest]
    return members_of(part_of, len(parts))


class _Clusters:
    """The customers of each part, with its weight and its centre. Positions are complex numbers."""

    def __init__(
        self, xy: np.ndarray, demand_mva: np.ndarray, members: list[np.ndarray], max_mva: float
    ) -> None:
        # Rounded, so that the noise of a reprojection cannot decide between equal cuts.
        self.position = (xy - xy.min(axis=0)).round(3) @ np.array([1, 1j])
        self.weight = limited_weights(xy, demand_mva, max_mva)
        self.limit_mva = max_mva * (1 + 1e-12)
        self.members = members
        self.mva = np.array([self.weight[x].sum() for x in members])
        self.centre = np.array([self.weight[x] @ self.position[x] for x in members]) / self.mva

    def neighbours(self) -> np.ndarray:
        """Return the pairs of parts whose centres are near each other, shape (pairs, 2)."""
        xy = np.column_stack([self.centre.real, self.centre.imag])
        _, near = cKDTree(xy).query(xy, k=min(_NEIGHBOURS + 1, len(xy)))
        pairs = np.column_stack([np.arange(len(xy)).repeat(near.shape[1]), near.ravel()])
        return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)

    def cut_anew(self, one: int, other: int) -> float:
        """Cut two parts anew if that is better, and return by what share their separation grew.

        The separation is the weighted sum of squares between the two. What it gains, the sum of
        squares within them loses.
        """
        pooled = np.concatenate([self.members[one], self.members[other]])
        total_mva = self.mva[one] + self.mva[other]
        apart = self.centre[other] - self.centre[one]
        if not apart:
            return 0.0
        middle = self.centre[one] + apart * self.mva[other] / total_mva
        before = best = abs(apart) ** 2 * self.mva[one] * self.mva[other] / total_mva
        offsets, weight = self.position[pooled] - middle, self.weight[pooled]
        for turn in _TURNS if len(pooled) <= _MOST_TO_TURN else _TURNS[:1]:
            along = (offsets * (turn * abs(apart) / apart)).real
            order = along.argsort(kind="stable")
            first_mva = weight[order].cumsum()[:-1]
            second_mva = np.maximum(total_mva - first_mva, 1e-300)
            moment = (offsets * weight)[order].cumsum()[:-1]
            fits = np.maximum(first_mva, second_mva) <= self.limit_mva
            fits &= np.diff(along[order]) > SAME_POSITION_M
            separation = fits * abs(moment) ** 2 * total_mva / (first_mva * second_mva)
            cut = separation.argmax()
            if separation[cut] > best * (1 + 1e-9):
                best = separation[cut]
                self.members[one], self.members[other] = np.split(pooled[order], [cut + 1])
                mva = self.mva[[one, other]] = np.array([first_mva[cut], second_mva[cut]])
                self.centre[[one, other]] = middle + moment[cut] / (mva * (1, -1))
        return best / before - 1
