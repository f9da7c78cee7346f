"""Reads the sites: existing substations, and candidate places for new ones.

A row with installed transformers is an existing substation, and any other row is a candidate.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import tr
from ..common import limits
from ..common.progress import Monitor
from ..model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ..study.assumptions import MOST_TRANSFORMERS
from ..study.layers import SiteLayer
from .demand import Demand, read_nearby
from .parsing.blanks import is_blank
from .parsing.crs import parse_crs
from .parsing.numbers import read_numbers
from .parsing.positions import read_positions
from .parsing.site_values import read_capacities, read_costs, read_installed
from .parsing.table import Table
from .parsing.texts import make_unique, read_ids, read_texts, repeat_warnings, repeated_ids

# Larger values in a site's fields are refused as mistakes.
_MAX_SITE_COST = 1e15
_MAX_SITE_MVA = 1e6
_NO_OWN_LIMIT = -1  # stands for a blank limit on the number of transformers


def read_sites(
    layers: Sequence[SiteLayer], demand: Demand, monitor: Monitor, power_factor: float = 1.0
) -> tuple[tuple[Site, ...], list[str]]:
    """Return the sites of all the layers, with unique ids and in `demand.crs`, and warnings."""
    sites: list[Site] = []
    warnings = []
    for layer in layers:
        table = read_nearby(layer, demand.anchor, monitor)
        if len(sites) + len(table) > limits.SITES:
            problem = tr("it brings the sites to {count:,}, and the limit is {limit:,}. Use fewer.")
            raise table.error(problem.format(count=len(sites) + len(table), limit=limits.SITES))
        sites += sites_of(table, layer, demand.crs, len(sites) + 1, power_factor)
        warnings += table.notes
    ids = [site.id for site in sites]
    repeated = repeated_ids(ids)
    unique = tuple(
        replace(
            site,
            id=new,
            name=new if site.name == site.id else site.name,
            has_own_id=site.has_own_id and site.id not in repeated,
        )
        for site, new in zip(sites, make_unique(ids))
    )
    return unique, warnings + repeat_warnings(ids, tr("sites"))


def sites_of(
    table: Table, layer: SiteLayer, crs: str, first: int, power_factor: float = 1.0
) -> list[Site]:
    """Return a site for each row. A missing id becomes S and a running number from `first`."""
    ids = read_ids(table, layer.id_field, "S", first)
    own_ids = read_texts(table, layer.id_field)
    names = read_texts(table, layer.name_field)
    installed = read_installed(table, layer.installed_field)
    rules = read_texts(table, layer.rule_field)
    costs = _read_bounded_numbers(
        table, read_costs, layer.cost_field, layer.site_cost, _MAX_SITE_COST
    )
    max_units = _read_bounded_numbers(
        table,
        read_numbers,
        layer.max_transformers_field,
        _NO_OWN_LIMIT,
        MOST_TRANSFORMERS,
        whole=True,
    )
    read_mva = partial(read_capacities, power_factor=power_factor)
    max_mva = _read_bounded_numbers(table, read_mva, layer.max_mva_field, math.inf, _MAX_SITE_MVA)
    peaks = _read_bounded_numbers(table, read_mva, layer.peak_field, 0, _MAX_SITE_MVA)
    sites = []
    for row, (x, y) in enumerate(read_positions(table, parse_crs(crs)).tolist()):
        if np.isnan(x):
            problem = tr("the site {id} has no position, or 0, 0. Give it one, or delete the row.")
            raise table.row_error(row, problem.format(id=ids[row]))
        site = Site(
            id=ids[row],
            name=names[row] or ids[row],
            x=x,
            y=y,
            installed_mva=installed[row],
            site_cost=costs[row],
            rule=_parse_rule(table, row, rules[row]),
            max_transformers=None if max_units[row] == _NO_OWN_LIMIT else int(max_units[row]),
            max_mva=max_mva[row],
            has_own_id=bool(own_ids[row]),
            peak_mva=peaks[row] or None,  # Many programs write 0 where nothing was measured.
        )
        sites.append(site)
    return sites


def _read_bounded_numbers(
    table: Table,
    read: Callable[[Table, str], np.ndarray],
    field: str | None,
    blank: float,
    most: float,
    whole: bool = False,
) -> list[float]:
    """Return the field's numbers, which must be 0 to `most`, with `blank` where there is none."""
    if not field:
        return [blank] * len(table)
    values = read(table, field)
    for row in np.flatnonzero((values < 0) | (values > most) | (whole & (values % 1 > 0)))[:1]:
        problem = tr("“{field}” cannot be {value:g}. Give 0 to {most:,.0f}, or leave it blank.")
        raise table.row_error(row, problem.format(field=field, value=values[row], most=most))
    return np.where(np.isnan(values), blank, values).tolist()


def _parse_rule(table: Table, row: int, text: str) -> str:
    """Return REQUIRED, EXCLUDED or RETIRED, or "" if the search is free to decide on the site."""
    if is_blank(text) or text.casefold() in ("free", "optional"):
        return ""
    if text.casefold() not in (REQUIRED, EXCLUDED, RETIRED):
        problem = tr(
            "“{value}” is no rule. Write required, excluded or retired, or leave it blank."
        )
        raise table.row_error(row, problem.format(value=text))
    return text.casefold()
