"""Load points that the planner has tied to a site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...i18n import tr
from ..errors import InputError
from ..inputs.sites import Site
from ..wording import some


def resolve_pins(
    pins: Mapping[str, str], load_ids: Sequence[str], sites: Sequence[Site]
) -> dict[int, int]:
    load_of = {name: index for index, name in enumerate(load_ids)}
    site_of = {site.id: index for index, site in enumerate(sites)}
    if lost := [name for name in pins if name not in load_of]:
        message = tr(
            "Pins name load points that this study does not have: {ids}. Their ids change with the "
            "domains. Remove these pins, and pin the new load points."
        )
        raise InputError(message.format(ids=some(lost)))
    if lost := sorted(set(pins.values()) - site_of.keys()):
        message = tr("Pins name sites that this study does not have: {ids}. Remove these pins.")
        raise InputError(message.format(ids=some(lost)))
    return {load_of[load]: site_of[site] for load, site in pins.items()}
