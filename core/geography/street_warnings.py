"""Telling the planner what was done to the streets, and which places they serve badly.

A "place" is a load point or a site.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import abbreviated_list
from .street_parts import MAX_TO_STREET_M, NEAR_STREET_M, StreetNetwork


def network_warnings(network: StreetNetwork, names: Sequence[str]) -> Iterator[str]:
    """Yield messages about the disconnected parts of the streets. `names` are the places'."""
    if network.scraps_m:
        text = tr(
            "Streets: {count:,} disconnected scraps ({km:,.1f} km) were dropped, as no load point "
            "or site needs them."
        )
        yield text.format(count=len(network.scraps_m), km=sum(network.scraps_m) / 1000)
    if network.linked:
        text = tr(
            "The streets of these load points or sites do not meet the others: {places}. They were "
            "linked by straight lines of up to {metres:,.0f} m. Check that feeders can run there, "
            "or draw the missing streets."
        )
        yield text.format(places=_listed(names, network.linked), metres=max(network.links_m))
    if network.apart:
        text = tr(
            "The streets form separate networks, and no feeder passes from one to another. These "
            "load points or sites lie outside the main one: {places}. If a feeder may cross over, "
            "draw a street there."
        )
        yield text.format(places=_listed(names, network.apart))


def distance_warnings(
    load_ids: Sequence[str], loads_m: np.ndarray, site_names: Sequence[str], sites_m: np.ndarray
) -> Iterator[str]:
    """Yield messages about places that are far from a street, given each one's metres to it."""
    if len(far := np.flatnonzero(loads_m > NEAR_STREET_M)):
        text = tr("These load points lie over {metres} m from a street: {loads}.")
        yield text.format(metres=NEAR_STREET_M, loads=_listed(load_ids, far))
    if len(far := np.flatnonzero(sites_m > MAX_TO_STREET_M)):
        text = tr(
            "These sites lie over {metres:,} m from a street, so they can supply nothing: {sites}. "
            "Draw a street to them."
        )
        yield text.format(metres=MAX_TO_STREET_M, sites=_listed(site_names, far))


def _listed(names: Sequence[str], indices: Iterable[int]) -> str:
    return abbreviated_list([names[index] for index in indices])
