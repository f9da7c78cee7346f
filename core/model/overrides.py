"""Applying the planner's own decisions: rules for sites, and pins that tie a load point to a site.

Both go by id and are kept in the study, so the planner's layers are never edited.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..study.rules import SiteRule
from .site import RETIRED, Site


def with_rules(sites: Sequence[Site], rules: Mapping[str, SiteRule]) -> tuple[Site, ...]:
    """Return the sites with their rules and limits overridden.

    The rule "free" keeps what the site's layer says, and "optional" lets the search decide.
    """
    if lost := sorted(rules.keys() - {site.id for site in sites}):
        message = tr("Site rules name sites that this study does not have: {ids}. Remove them.")
        raise InputError(message.format(ids=abbreviated_list(lost)))

    def ruled(site: Site) -> Site:
        given = rules[site.id].to_document() if site.id in rules else {}
        rule = given.pop("rule", "free")
        return replace(site, rule={"free": site.rule, "optional": ""}.get(rule, rule), **given)

    sites = tuple(map(ruled, sites))
    if names := [site.name for site in sites if site.rule == RETIRED and not site.installed_mva]:
        message = tr(
            "Only an existing substation can be retired, and these have no transformers installed: "
            "{sites}. Exclude them instead."
        )
        raise InputError(message.format(sites=abbreviated_list(names)))
    return sites


def resolve_pins(
    pins: Mapping[str, str], load_ids: Sequence[str], sites: Sequence[Site]
) -> dict[int, int]:
    """Translate the pins from ids into indexes. Raise InputError for an unknown id."""
    load_of = {name: index for index, name in enumerate(load_ids)}
    site_of = {site.id: index for index, site in enumerate(sites)}
    if lost := [name for name in pins if name not in load_of]:
        message = tr(
            "Pins name load points that this study does not have: {ids}. Their ids change with the "
            "domains. Remove these pins, and pin the new load points."
        )
        raise InputError(message.format(ids=abbreviated_list(lost)))
    if lost := sorted(set(pins.values()) - site_of.keys()):
        message = tr("Pins name sites that this study does not have: {ids}. Remove these pins.")
        raise InputError(message.format(ids=abbreviated_list(lost)))
    return {load_of[load]: site_of[site] for load, site in pins.items()}
