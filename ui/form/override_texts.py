"""Says in words what the site rules and pins ask for, with each site's name in place of its id."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...core.anchoring.anchors import transformed
from ...core.anchoring.overrides import AnchoredOverrides
from ...core.anchoring.sites import follow_sites
from ...core.common.errors import InputError
from ...core.inputs.parsing.crs import DEGREES, crs_name, working_crs
from ...core.model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ...core.study.rules import SiteRule
from ...core.workflow.proposed_sites import proposed_name
from ...i18n import tr

# What each rule means, for a candidate and for an existing substation.
_MEANINGS = {
    "optional": (tr("may be built"), tr("may be expanded")),
    REQUIRED: (tr("must be built"), tr("keep in service")),
    EXCLUDED: (tr("do not build"), tr("do not expand")),
    RETIRED: (tr("close"), tr("close")),
}


class OverrideTexts(NamedTuple):
    """Each ruled site's rule in words, and the ids of the load points pinned to each, by name."""

    rules: dict[str, str]
    pins: dict[str, list[str]]


def rule_meaning(rule: str, exists: bool) -> str:
    """Return what a rule means for a candidate, or for a substation that `exists`."""
    return _MEANINGS[rule or "optional"][exists]


def override_texts(overrides: AnchoredOverrides, sites: Sequence[Site]) -> OverrideTexts:
    """Describe the overrides. `sites` are those of the study's layers, with x and y in degrees."""
    found = _sites_by_id(overrides, sites)
    ids = overrides.site_ids
    names = {x: found[x].name if x in found else proposed_name(x) for x in ids}
    shared = [name for name in names.values() if [*names.values()].count(name) > 1]
    names = {x: f"{name} ({x})" if name in shared else name for x, name in names.items()}
    pins: dict[str, list[str]] = {}
    for load, site in overrides.pins.items():
        pins.setdefault(names[site], []).append(load)
    rules = overrides.site_rules.items()
    return OverrideTexts({names[x]: _rule_text(rule, found.get(x)) for x, rule in rules}, pins)


def _rule_text(rule: SiteRule, site: Site | None) -> str:
    parts = []
    if rule.rule != "free":
        parts.append(rule_meaning(rule.rule, exists=bool(site and site.installed_mva)))
    if rule.max_transformers:
        units = tr("at most 1 unit") if rule.max_transformers == 1 else tr("at most {count} units")
        parts.append(units.format(count=rule.max_transformers))
    if rule.max_mva:
        parts.append(tr("at most {mva:g} MVA").format(mva=rule.max_mva))
    return ", ".join(parts) or tr("as its layer says")


def _sites_by_id(overrides: AnchoredOverrides, sites: Sequence[Site]) -> dict[str, Site]:
    """Return the site that a run will take each id for, which is the one at the id's anchor."""
    if not sites or not overrides.site_ids:
        return {}
    degrees = np.array([(site.x, site.y) for site in sites])
    try:
        crs = crs_name(working_crs(None, np.median(degrees, axis=0)))
        places = overrides.site_places(crs)
    except InputError:  # A run says what is wrong with the anchor.
        return {}
    xy = shapely.get_coordinates(transformed(shapely.multipoints(degrees), DEGREES, crs))
    present, _ = follow_sites(places, [replace(s, x=x, y=y) for s, (x, y) in zip(sites, xy)])
    by_id = {site.id: site for site in sites}
    ids = {x: present.get(x) if x in places else x for x in overrides.site_ids}
    return {old: by_id[new] for old, new in ids.items() if new in by_id}
