"""The input of one planning problem, the decisions that answer it, and findings of faults."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..study.assumptions import Conductor, Economics, NetworkSettings, Transformer
from .site import Site

NO_SUPPLIER = -1
# The sizes of a set of transformers, in MVA.
Units = tuple[float, ...]


@dataclass(frozen=True)
class Instance:
    """Everything that a plan is made for and judged against. Sites and load points go by index.

    A load point is the summed demand of a small area, its domain, at the planning horizon.
    `length_km` and `crossings` (of barriers) have a row for each site and a column for each load
    point, and an infinite length means that there is no route. `neighbours` has a row for each pair
    of load points whose domains touch. `pins` ties some load points to the site that must supply
    them.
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
    """The transformers added at each site in service, and the site of each load point."""

    added_mva: dict[int, Units]
    assignment: tuple[int, ...]


@dataclass(frozen=True)
class Finding:
    """Something that is wrong, in a user's words, with the sites and load points to blame."""

    text: str
    sites: tuple[int, ...] = ()
    loads: tuple[int, ...] = ()
