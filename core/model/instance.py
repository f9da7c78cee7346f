"""Everything that a plan is made for and judged against."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..study.assumptions import Conductor, Economics, NetworkSettings, Transformer
from .site import Site

NO_SUPPLIER = -1


@dataclass(frozen=True)
class Instance:
    """Sites and load points go by index.

    `length_km` and `crossings` have a row for each site and a column for each load point; an
    infinite length means no route. `neighbours` has a row for each pair of touching domains.
    """

    network: NetworkSettings
    economics: Economics
    transformers: tuple[Transformer, ...]
    conductors: tuple[Conductor, ...]
    crossing_cost: float
    sites: tuple[Site, ...]
    load_ids: tuple[str, ...]
    demand_mva: np.ndarray
    length_km: np.ndarray
    crossings: np.ndarray
    neighbours: np.ndarray
    pins: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Decisions:
    """The units added at each site in service, and each load point's site."""

    added_mva: dict[int, tuple[float, ...]]
    assignment: tuple[int, ...]


@dataclass(frozen=True)
class Finding:
    """Something that is wrong, in a user's words, with the sites and load points to blame."""

    text: str
    sites: tuple[int, ...] = ()
    loads: tuple[int, ...] = ()
