"""Random numbers for the search, drawn once and then handed out in slices."""

from __future__ import annotations

import numpy as np

from .batch import NEAR_POINTS, NEAR_SITES

_SPARE = 50_000
# A near point is drawn at about this place in its list, and this share of the draws are sites.
_MEAN_RANK, _SITE_SHARE = 4.0, 0.08


class Draws:
    """Each method returns `count` numbers, at most `most`, from a random place in a stock."""

    def __init__(self, rng: np.random.Generator, most: int) -> None:
        self.rng, size = rng, most + _SPARE
        self._uniform, self._exponential = rng.random(size), rng.exponential(size=size)
        self._ranks = rng.exponential(_MEAN_RANK, size).astype(np.intp) % NEAR_POINTS
        to_site = rng.random(size) < _SITE_SHARE
        site_ranks = NEAR_POINTS + (rng.geometric(0.65, size) - 1) % NEAR_SITES
        self._ranks[to_site] = site_ranks[to_site]

    def uniform(self, count: int) -> np.ndarray:
        """Return numbers between 0 and 1."""
        return self._slice(self._uniform, count)

    def exponential(self, count: int) -> np.ndarray:
        """Return numbers from the exponential distribution with a mean of 1."""
        return self._slice(self._exponential, count)

    def ranks(self, count: int) -> np.ndarray:
        """Return places in a point's list of near nodes. The nearest are the most likely."""
        return self._slice(self._ranks, count)

    def _slice(self, stock: np.ndarray, count: int) -> np.ndarray:
        first = int(self.rng.random() * (len(stock) - count))
        return stock[first : first + count]
