"""A study's layers and settings that its other settings leave without effect on the plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...i18n import tr
from ..common.errors import InputError
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers, read_context_layers
from ..inputs.demand import Demand
from ..study.assumptions import LeadYears
from ..study.layers import Layer
from ..study.schema import Study


def with_streets_to_draw(
    layers: ContextLayers, streets: Layer, demand: Demand, monitor: Monitor
) -> ContextLayers:
    """Add streets that only the map shows. The plan does not need them, so a fault only warns."""
    try:
        read = read_context_layers(streets, None, None, None, demand, monitor)
    except InputError as error:
        warning = tr("The map has no streets. {cause}").format(cause=error)
        return replace(layers, warnings=(*layers.warnings, warning))
    return replace(layers, streets=read.streets)


def unused_layer_warnings(study: Study) -> Iterator[str]:
    """Yield a message for each of them, with the setting that would put it to use."""
    if study.streets and not study.uses("streets"):
        text = tr(
            "The streets in “{layer}” are not used, because the distance is not measured along "
            "them: they are only drawn on the map. For feeders that follow them, set the distance "
            "to streets (the key network.distance)."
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
    if not study.feeder_design:
        only_for_design = {
            tr("The busbar voltage is not used."): study.network.source_voltage_pu not in (None, 1),
            tr("The numbers of customers are not used, so each row counts as one."): any(
                layer.count_field for layer in study.customers
            ),
        }
        remedy = tr("That takes a design of the feeders (the key feeder_design).")
        yield from (f"{text} {remedy}" for text, is_given in only_for_design.items() if is_given)
