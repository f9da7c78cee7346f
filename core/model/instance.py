"""The input of one planning problem, the decisions that answer it, and findings of faults."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..study.assumptions import Conductor, Economics, LeadYears, NetworkSettings, Transformer
from .site import Site

NO_SUPPLIER = -1
# The sizes of a set of transformers, in MVA.
Units = tuple[float, ...]


class Change(NamedTuple):
    """The transformers that one site adds, and the installed ones that it removes."""

    added: Units = ()
    removed: Units = ()

    def applied_to(self, installed: Units) -> Units:
        """Return the transformers in service after the change."""
        kept = list(installed)
        for mva in self.removed:
            if mva in kept:
                kept.remove(mva)
        return (*kept, *self.added)


class Today(NamedTuple):
    """Each load point's site and demand today, and whether that site is inferred or given."""

    supplier: np.ndarray
    demand_mva: np.ndarray
    is_inferred: np.ndarray


@dataclass(frozen=True)
class Instance:
    """Everything that a plan is made for and judged against. Sites and load points go by index.

    A load point is the summed demand of a small area, its domain, at the planning horizon.
    `length_km` and `crossings` (of barriers) have a row for each site and a column for each load
    point, and an infinite length means that there is no route. `neighbours` has a row for each pair
    of load points whose domains touch. `pins` ties some load points to the site that must supply
    them. `today` is None if no substation exists yet. `lead_years` are those in force, so they are
    0 in a study without build years.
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
    today: Today | None = None
    lead_years: LeadYears = field(default_factory=LeadYears)

    def earliest_year(self, site: Site) -> int:
        """Return the first year in which the lead times let this site add transformers."""
        lead = self.lead_years
        return max(1, lead.expansion, 0 if site.installed_mva else lead.new_site)

    def is_too_late(self, site: Site) -> bool:
        """Tell whether the lead times let this site add nothing before the horizon."""
        return self.earliest_year(site) > self.economics.years

    @property
    def retirement_year(self) -> int:
        """The year in which retired substations close, which is once the lead times have ended."""
        lead = self.lead_years
        return min(max(1, lead.expansion, lead.new_site), self.economics.years)


@dataclass(frozen=True)
class Decisions:
    """The transformers added at each site in service, and the site of each load point.

    `removed_mva` has the installed transformers that are replaced, for the sites that have any.
    """

    added_mva: dict[int, Units]
    assignment: tuple[int, ...]
    removed_mva: dict[int, Units] = field(default_factory=dict)

    def change_at(self, site: int) -> Change:
        """Return what changes at a site, which is nothing at one that is not in service."""
        return Change(self.added_mva.get(site, ()), self.removed_mva.get(site, ()))


@dataclass(frozen=True)
class Finding:
    """Something that is wrong, in a user's words, with the sites and load points to blame."""

    text: str
    sites: tuple[int, ...] = ()
    loads: tuple[int, ...] = ()
