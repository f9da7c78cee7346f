"""Finding the site that an id stood for, from the place where it stood."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ...i18n import tr
from ..model.site import Site

# Two positions this close are the same site. That allows for coordinates that were rounded.
SAME_SITE_M = 10.0

# The x and y of some sites or load points in the working coordinate system, by their ids.
Places = Mapping[str, tuple[float, float]]


def follow_sites(places: Places, sites: Sequence[Site]) -> tuple[dict[str, str], list[str]]:
    """Return the present id for each of these earlier ids, and warnings.

    It is that of the site which now stands at the place. If none does, the site must have been
    moved, and it is found by its id, unless that is only a row number. An id that is not found is
    left out.
    """
    by_id, present, warnings = {site.id: site for site in sites}, {}, []

    def metres(site: Site, name: str) -> float:
        return math.dist((site.x, site.y), places[name])

    # Sites that are where they were come first, because two of them may share one place.
    for name in places:
        if name in by_id and metres(by_id[name], name) < 0.1:
            present[name] = name
    for name in [name for name in places if name not in present]:
        namesake, taken = by_id.get(name), set(present.values())
        near = [x for x in sites if metres(x, name) <= SAME_SITE_M and x.id not in taken]
        has_id = namesake is not None and namesake.has_own_id
        if near:
            found = min(near, key=lambda x: (not (has_id and x.id == name), metres(x, name)))
            present[name] = found.id
            if found.id != name and found.has_own_id:
                text = tr(
                    "The site that had the id {old} now has the id {new}. It is taken as such."
                )
                warnings.append(text.format(old=name, new=found.id))
        elif namesake and has_id and name not in taken:
            present[name] = name
            if not namesake.is_proposed:
                text = tr(
                    "{site} has moved by {metres:,.0f} m. It is still taken as the same site."
                )
                warnings.append(text.format(site=namesake.name, metres=metres(namesake, name)))
    return present, warnings
