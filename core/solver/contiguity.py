"""The rule that each site's loads form one connected piece."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


@dataclass(frozen=True)
class Contiguity:
    """`pairs` lists neighbouring loads, both ways round. A site may have a piece on each `land`."""

    pairs: np.ndarray
    land: np.ndarray

    @classmethod
    def of(cls, neighbours: np.ndarray, loads: int) -> Contiguity:
        return cls(np.vstack([neighbours, neighbours[:, ::-1]]).T, _pieces(neighbours.T, loads))

    def part(self, loads: np.ndarray) -> Contiguity:
        place = np.full(len(self.land), -1)
        place[loads] = np.arange(len(loads))
        pairs = place[self.pairs]
        return Contiguity(pairs[:, (pairs >= 0).all(axis=0)], self.land[loads])

    def strays(self, supplier: np.ndarray) -> np.ndarray:
        """Whether each load is cut off from the largest piece of its supplier's area."""
        one, other = self.pairs
        piece = _pieces(self.pairs[:, supplier[one] == supplier[other]], len(supplier))
        order = np.argsort(-np.bincount(piece)[piece], kind="stable")
        area = supplier * (self.land.max() + 1) + self.land
        return ~np.isin(piece, piece[order[np.unique(area[order], return_index=True)[1]]])

    def joined(self, supplier: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """W with each stray given to the cheapest of its neighbours' suppliers, where one may."""
        supplier = supplier.copy()
        while True:
            strays = self.strays(supplier)
            load, beside = self.pairs[:, strays[self.pairs[0]] & ~strays[self.pairs[1]]]
            price = cost[supplier[beside], load]
            order = np.argsort(price, kind="stable")[: np.isfinite(price).sum()]
            if not len(order):
                return supplier
            best = order[np.unique(load[order], return_index=True)[1]]
            supplier[load[best]] = supplier[beside[best]]


def _pieces(pairs: np.ndarray, count: int) -> np.ndarray:
    graph = coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (count, count))
    return connected_components(graph, directed=False)[1]
