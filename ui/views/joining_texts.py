"""The sentences and rows that say where a new load can join the lines, or what stops it."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.analysis.joining import Joining
from ...core.common.formatting import conductor_text, estimate
from ...core.study.schema import has_example_prices
from ...core.workflow.connect_load import LoadConnector
from ...i18n import tr

# Each obstacle in words, first where it is met at something that exists, and then at the new line.
_OBSTACLES = {
    "rating": (tr("the rating of line {at}"), tr("the rating of any new line")),
    "voltage": (tr("the voltage at {at}"), tr("the voltage at the load")),
    "capacity": (tr("the loading limit of {at}"), ""),
    "firm capacity": (tr("the firm capacity of {at}"), ""),
    "not in service": (tr("{at} being out of service"), ""),
    "bays": (tr("the lack of a free bay at {at}"), ""),
    "no route": ("", tr("the lack of a route")),
    "no flow": ("", tr("a collapse of the voltage")),
    "loop": ("", tr("a loop in the feeder, which must be opened first")),
}


def way_name(connector: LoadConnector, joining: Joining) -> str:
    """Name the feeder and the node, or the substation of a new feeder."""
    if not joining.feeder:
        return connector.names[joining.substation]
    return tr("{feeder} at {node}").format(feeder=joining.feeder, node=joining.node.id)


def obstacle_text(joining: Joining) -> str:
    """Say what stops a joining."""
    return _OBSTACLES[joining.obstacle][not joining.at].format(at=joining.at)


def verdict(connector: LoadConnector, joinings: Sequence[Joining], mva: float, year: int) -> str:
    """Name the cheapest way, or say that there is none."""
    best = joinings[0]
    text = tr("Nothing nearby can take {mva:g} MVA from {year}.")
    if not best.obstacle:
        text = tr("Feeder {way} can take {mva:g} MVA from {year}: {km:.2f} km, about {cost}.")
        if not best.feeder:
            text = tr(
                "{mva:g} MVA from {year} fit on a new feeder from {way}: {km:.2f} km, about {cost}."
            )
    cost = "" if best.obstacle else estimate(best.cost, connector.study.currency)
    return text.format(way=way_name(connector, best), mva=mva, year=year, km=best.km, cost=cost)


def way_text(connector: LoadConnector, joining: Joining) -> str:
    """Say what the power flow has found for one way."""
    text = tr(
        "{way}, with {conductor}: the feeder is then loaded to {loading:.0%}, and its lowest "
        "voltage is {pu:.3f} pu."
    )
    if joining.obstacle:
        text = tr("{way} is stopped by {obstacle}.")
        if joining.year is not None:
            text = tr("{way} is stopped by {obstacle} in {year}.")
    return text.format(
        year=connector.years[joining.year or 0],
        way=(tr("Feeder {way}") if joining.feeder else tr("A new feeder from {way}")).format(
            way=way_name(connector, joining)
        ),
        conductor=conductor_text(joining.line.conductor, joining.line.circuits),
        loading=joining.loading,
        pu=joining.lowest_pu,
        obstacle=obstacle_text(joining) if joining.obstacle else "",
    )


def details(connector: LoadConnector, joinings: Sequence[Joining], chosen: Joining) -> str:
    """Give the figures of the chosen way, and what they rest on."""
    sentences = [way_text(connector, chosen)]
    if joinings[0].obstacle:
        other = next((x for x in joinings if bool(x.feeder) != bool(chosen.feeder)), None)
        sentences += [way_text(connector, other)] if other else []
        sentences.append(tr("Keep the load and press Plan to see what must be built."))
    if connector.plan:
        text = tr("Checked by power flow up to {year}, with all the plan's lines built.")
    else:
        text = tr("Checked by power flow up to {year}, if nothing else is built.")
    sentences.append(text.format(year=connector.years[-1]))
    if has_example_prices(connector.study):
        sentences.append(tr("The prices are examples."))
    return " ".join(sentences)
