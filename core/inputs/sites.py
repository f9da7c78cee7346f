"""Existing substations and candidate sites."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pyproj

from ...i18n import tr
from ..study.layers import SiteLayer
from .numbers import is_blank, read_numbers
from .positions import read_positions
from .table import Table
from .texts import make_unique, read_ids, read_texts, repeat_warnings

_UNITS = re.compile(r"(?:(\d{1,2})\s*[x×*]\s*)?(\d+(?:\.\d+)?)\s*(?:mva)?", re.IGNORECASE)
_LARGEST_UNIT_MVA = 2000


@dataclass(frozen=True)
class Site:
    """A candidate has no installed units."""

    id: str
    name: str
    x: float
    y: float
    installed_mva: tuple[float, ...]
    site_cost: float


def read_sites(
    tables: list[Table], layers: tuple[SiteLayer, ...], crs: pyproj.CRS
) -> tuple[tuple[Site, ...], list[str]]:
    """The sites of all layers, with unique ids, and warnings."""
    sites: list[Site] = []
    for table, layer in zip(tables, layers):
        ids = read_ids(table, layer.id_field, "S", len(sites) + 1)
        names, costs = read_texts(table, layer.name_field), _costs(table, layer)
        installed = read_texts(table, layer.installed_field)
        for row, (x, y) in enumerate(read_positions(table, crs).tolist()):
            if np.isnan(x):
                problem = tr("the site {id} has no position. Give it one, or delete the row.")
                raise table.row_error(row, problem.format(id=ids[row]))
            units = _installed(table, row, installed[row])
            sites.append(Site(ids[row], names[row] or ids[row], x, y, units, float(costs[row])))
    ids = [site.id for site in sites]
    unique = tuple(
        replace(site, id=new, name=new if site.name == site.id else site.name)
        for site, new in zip(sites, make_unique(ids))
    )
    return unique, repeat_warnings(ids, tr("sites"))


def _costs(table: Table, layer: SiteLayer) -> np.ndarray:
    if not layer.cost_field:
        return np.full(len(table), layer.site_cost)
    costs = read_numbers(table, layer.cost_field)
    for row in np.flatnonzero((costs < 0) | (costs > 1e15))[:1]:
        problem = tr("a site cannot cost {cost:g}. Correct it, or leave it blank.")
        raise table.row_error(row, problem.format(cost=costs[row]))
    return np.where(np.isnan(costs), layer.site_cost, costs)


def _installed(table: Table, row: int, text: str) -> tuple[float, ...]:
    if is_blank(text):
        return ()
    sizes: list[float] = []
    for term in text.split("+"):
        match = _UNITS.fullmatch(term.strip())
        if not match or float(match[2]) > _LARGEST_UNIT_MVA:
            problem = tr(
                "“{value}” is not a set of transformers in MVA. Write it as 30, 15+15 or 2x15, "
                "or leave it blank for a candidate."
            )
            raise table.row_error(row, problem.format(value=text))
        sizes += [float(match[2])] * int(match[1] or 1)
    return tuple(sorted(size for size in sizes if size))
