"""Warns of a study's layers and lead times that its other settings leave without effect."""

from __future__ import annotations

from collections.abc import Iterator

from ...i18n import tr
from ..study.assumptions import LeadYears
from ..study.schema import Study


def unused_layer_warnings(study: Study) -> Iterator[str]:
    """Yield a message for each of them, with the setting that would put it to use."""
    if study.streets and not study.uses("streets"):
        text = tr(
            "The streets in “{layer}” are not used, because the distance is not measured along "
            "them. Set the distance to streets (the key network.distance), or remove the layer."
        )
        yield text.format(layer=study.streets.title)
    if study.candidates and not study.candidates.count:
        land = {
            tr("The allowed plots in “{layer}” are not used."): study.candidates.allowed,
            tr("The excluded land in “{layer}” is not used."): study.candidates.excluded,
        }
        remedy = tr(
            "That layer limits only proposed sites, not your own, and none are proposed. Say how "
            "many to propose (the key candidates.count), or remove the layer."
        )
        for text, layer in land.items():
            if layer:
                yield f"{text.format(layer=layer.title)} {remedy}"
    if study.economics.lead_years != LeadYears() and not study.staging:
        yield tr(
            "The lead times are not used, because the plan has no build years. Turn those on (the "
            "key staging)."
        )
