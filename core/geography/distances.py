"""Feeder lengths: equation 2."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ..inputs.sites import Site
from ..study.assumptions import Network

_METRICS = {"manhattan": "cityblock", "euclidean": "euclidean"}


def feeder_lengths_km(sites: Sequence[Site], loads_xy: np.ndarray, network: Network) -> np.ndarray:
    """One row for each site, and one column for each load point."""
    sites_xy = np.array([(site.x, site.y) for site in sites])
    metres = cdist(sites_xy, loads_xy, _METRICS[network.distance])
    return np.multiply(metres, network.distance_factor / 1000, out=metres)
