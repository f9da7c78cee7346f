"""The sites that the plugin proposes, in addition to those of the planner's own layers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..aggregation.load_points import LoadPoints
from ..anchoring.sites import Places
from ..common.progress import Monitor
from ..geography.candidate_sites import SitingArea, propose_sites
from ..inputs.parsing.texts import make_unique
from ..model.network import Node
from ..model.site import REQUIRED, Site
from ..study.layers import Candidates

_NAME = tr("Proposed {number}")


def propose_for(
    settings: Candidates,
    siting_area: SitingArea,
    points: LoadPoints,
    sites: Sequence[Site],
    monitor: Monitor,
    nodes: Sequence[Node] = (),
) -> tuple[Site, ...]:
    """Propose sites near the load that the existing and the required `sites` serve worst.

    None gets the id of one of those, or of one of the existing lines' `nodes`.
    """
    built = [(s.x, s.y) for s in sites if s.installed_mva or s.rule == REQUIRED]
    xy = propose_sites(
        settings.count, siting_area, points.xy, points.mva, np.reshape(built, (-1, 2)), monitor
    )
    taken = [*dict.fromkeys([*(site.id for site in sites), *(node.id for node in nodes)])]
    ids = make_unique([*taken, *(f"P{n + 1}" for n in range(len(xy)))])
    return tuple(
        Site(
            ids[len(taken) + n],
            _NAME.format(number=n + 1),
            x,
            y,
            (),
            settings.site_cost,
            is_proposed=True,
            may_move=True,
        )
        for n, (x, y) in enumerate(xy.tolist())
    )


def proposed_name(site_id: str) -> str:
    """Return the name of the proposed site that has this id, or else the id itself."""
    match = re.fullmatch(r"P(\d+)", site_id)
    return _NAME.format(number=match[1]) if match else site_id


def placed(
    proposed: Sequence[Site], earlier: Places, anchored: Places, siting_area: SitingArea
) -> tuple[Site, ...]:
    """Move the proposed sites to where an `earlier` plan had them, as far as the land allows.

    A site that a rule or a pin has `anchored` goes to that place, and stays there.
    """
    places = {**earlier, **anchored}
    if not proposed or not places:
        return tuple(proposed)
    xy = siting_area.nearest(np.array([places.get(site.id, (site.x, site.y)) for site in proposed]))
    return tuple(
        replace(site, x=x, y=y, may_move=site.id not in anchored)
        for site, (x, y) in zip(proposed, xy.tolist())
    )
