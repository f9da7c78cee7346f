"""Matching the customers' suppliers to the sites, and scaling their demand to measured peaks."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..model.site import Site
from .customers import Customers
from .parsing.table import row_error


def with_supplier_ids(customers: Customers, sites: Sequence[Site]) -> Customers:
    """Return the customers with each supplier, given by id or name, as a substation's id."""
    texts, first, place = np.unique(customers.supplier.astype(str), True, True)
    ids = []
    for text, customer in zip(texts.tolist(), first.tolist()):
        matches = _sites_called(text, sites) if text else []
        existing = [site for site in matches if site.installed_mva]
        if text and len(existing) != 1:
            problem = _problem(text, matches, sites)
            raise row_error(customers.layers[customer], customers.rows[customer], problem)
        ids.append(existing[0].id if text else "")
    return replace(customers, supplier=np.array(ids, dtype=object)[place])


def scaled_to_peaks(customers: Customers, sites: Sequence[Site], years: int) -> Customers:
    """Scale the customers of each substation with a measured peak, so that today they sum to it.

    Customers that start to draw power only in a later year are left as they are.
    """
    today_mva, demand_mva = customers.mva_in_year(0, years), customers.demand_mva.copy()
    for site in sites:
        if site.peak_mva is None:
            continue
        is_own = (customers.supplier == site.id) & (today_mva > 0)
        if not is_own.any():
            message = tr(
                "{site} has a measured peak of {mva:g} MVA, but no customer that draws power today "
                "belongs to it. Name it as some customers' supplier, or leave its peak blank."
            )
            raise InputError(message.format(site=site.name, mva=site.peak_mva))
        demand_mva[is_own] *= site.peak_mva / today_mva[is_own].sum()
    return replace(customers, demand_mva=demand_mva)


def _sites_called(text: str, sites: Sequence[Site]) -> list[Site]:
    """Return the sites with this id, or else this name, or else either in another letter case."""
    folded = _folded(text)
    return (
        [site for site in sites if site.id == text and site.has_own_id]
        or [site for site in sites if site.name == text]
        or [site for site in sites if folded in (_folded(site.id), _folded(site.name))]
    )


def _folded(text: str) -> str:
    """Return the text without what differs between programs: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _problem(text: str, matches: Sequence[Site], sites: Sequence[Site]) -> str:
    names = abbreviated_list([site.name for site in sites if site.installed_mva], 8) or tr("(none)")
    if not matches:
        problem = tr("the supplier “{text}” is no site. Give the id or name of one of: {sites}.")
    elif any(site.installed_mva for site in matches):
        problem = tr("several substations are called “{text}”. Give them ids, and use those.")
    else:
        problem = tr("the supplier “{text}” has no transformers installed. Give one of: {sites}.")
    return problem.format(text=text, sites=names)
