"""Everything that a plan is made for and judged against."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs.sites import Site
from ..study.schema import Study


@dataclass(frozen=True)
class Case:
    """`length_km` has one row for each site and one column for each load point."""

    study: Study
    sites: tuple[Site, ...]
    load_ids: tuple[str, ...]
    demand_mva: np.ndarray
    length_km: np.ndarray


@dataclass(frozen=True)
class Decisions:
    """The units added at each site in service, and each load point's site. Sites go by index."""

    added_mva: dict[int, tuple[float, ...]]
    supplier: tuple[int, ...]
