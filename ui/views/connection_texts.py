"""The sentences that say where a new load fits, or what must be built for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...core.analysis.connection import Connection
from ...core.analysis.reinforcement import DueWorks, Reinforcement
from ...core.common.formatting import abbreviated_list, estimate, money, units_text
from ...core.study.schema import has_example_prices
from ...core.workflow.connect_load import LoadConnector, ReinforcementSearch
from ...i18n import tr

# The heading over the substations with each obstacle, in the order in which they are listed.
HEADINGS = {
    "": tr("Can take it"),
    "capacity": tr("Too little headroom"),
    "firm capacity": tr("Too little firm headroom"),
    "not in service": tr("Not in service in all those years"),
    "bays": tr("No bay is free"),
    "feeder": tr("No feeder meets the current and voltage limits"),
    "obsolete": tr("Every conductor is obsolete"),
    "no route": tr("No route leads there"),
}
_MOST_MOVES = 4


def verdict(connector: LoadConnector, answers: Sequence[Connection], mva: float, year: int) -> str:
    """Name the cheapest connection, or say that there is none."""
    best = answers[0] if answers else None
    if best is None or best.obstacle or best.feeder is None:
        return tr("No substation can take {mva:g} MVA here from {year}.").format(mva=mva, year=year)
    text = tr("{name} can take {mva:g} MVA from {year}: {km:.1f} km of feeder, about {cost}.")
    cost = estimate(best.feeder.cost, connector.study.currency)
    return text.format(name=best.name, mva=mva, year=year, km=best.feeder.length_km, cost=cost)


def conditions(connector: LoadConnector, answers: Sequence[Connection], mva: float) -> str:
    """Say what else bears on the verdict, and what the figures rest on."""
    able = [x for x in answers if not x.obstacle]
    later = [(x.later_year, x.name) for x in answers if x.later_year is not None]
    sentences = []
    if able and able[0].firm_headroom_mva is not None and able[0].firm_headroom_mva < mva:
        text = tr("That is beyond its firm headroom, which this study does not make a limit.")
        sentences.append(text)
    if not able and later:
        year, name = min(later, key=lambda pair: pair[0])
        text = tr("{name} could take it from {year}.")
        sentences.append(text.format(name=name, year=connector.years[year]))
    if not able and answers and all(x.obstacle in ("feeder", "no route") for x in answers):
        sentences.append(tr("No feeder within the study's limits reaches it from any of them."))
    if connector.study.feeder_design:
        sentences.append(tr("It gets a bay and a feeder of its own. Joining one may cost less."))
    if connector.plan:
        text = tr("Headroom is the least in any year up to {year}, with the plan's works.")
    else:
        text = tr("Headroom is the least in any year up to {year}, if nothing is built.")
    sentences.append(text.format(year=connector.years[-1]))
    if has_example_prices(connector.study):
        sentences.append(tr("The prices are examples."))
    return " ".join(sentences)


def reinforcement_verdict(connector: LoadConnector, search: ReinforcementSearch) -> str:
    """Name the supplier and the extra investment, or say that no reinforcement was found."""
    if (found := search.found) is None:
        return tr("No reinforcement was found.")
    text = tr("Supply it from {name}, for about {cost} more investment than the plan.")
    if found.extra_investment < 0:
        text = tr("Supply it from {name}, for about {cost} less investment than the plan.")
    cost = estimate(abs(found.extra_investment), connector.study.currency)
    return text.format(name=connector.names[found.supplier], cost=cost)


def reinforcement_details(connector: LoadConnector, search: ReinforcementSearch) -> str:
    """List the works and their dates, each on a line, and then the conditions of the answer."""
    if (found := search.found) is None:
        if search.is_cut_short:
            return tr("The search was cut short, so there may still be one.")
        return tr(
            "Add a candidate site near the load, allow more circuits or transformers, or split the "
            "load, and plan again."
        )
    lines = [*_works(connector, found), *(_date(connector, works) for works in found.due)]
    lines.append(_investment_parts(found, connector.study.currency))
    text = tr(
        "It is sized for {year}, and is the cheapest found with losses and interruptions counted: "
        "{total} over the plan's total."
    )
    total = estimate(found.extra_total, connector.study.currency)
    closing = [text.format(year=connector.years[-1], total=total)]
    closing.append(tr("Keep the load and plan again to check every year."))
    if search.is_cut_short:
        closing.append(tr("The search was cut short, so a cheaper one may exist."))
    if has_example_prices(connector.study):
        closing.append(tr("The prices are examples."))
    return "\n".join([*(f"• {line}" for line in lines), " ".join(closing)])


def _works(connector: LoadConnector, found: Reinforcement) -> Iterator[str]:
    names = connector.names
    for site, units in found.added_mva.items():
        text = tr("Add {units} MVA at {name}.")
        if site in found.new_sites:
            text = tr("Build a new substation of {units} MVA at {name}.")
        elif site in found.cancelled_mva:
            text = tr("Add {units} MVA at {name}, instead of the planned {planned} MVA.")
        planned = units_text(found.cancelled_mva.get(site, ()))
        yield text.format(units=units_text(units), name=names[site], planned=planned)
    for site, units in found.removed_mva.items():
        text = tr("Remove the installed {units} MVA at {name}.")
        yield text.format(units=units_text(units), name=names[site])
    if not found.added_mva:
        yield tr("The plan's own transformers suffice.")
    yield tr("Lay {km:.1f} km of feeder.").format(km=found.feeder.length_km)
    if found.moved_mva:
        text = tr("{mva:,.1f} MVA from {old} to {new}")
        moves = [
            text.format(mva=mva, old=names[old], new=names[new])
            for (old, new), mva in sorted(found.moved_mva.items(), key=lambda move: -move[1])
        ]
        yield tr("Move {moves}.").format(moves=abbreviated_list(moves, _MOST_MOVES))
    else:
        yield tr("No other load moves.")


def _investment_parts(found: Reinforcement, currency: str) -> str:
    """Split the extra investment into whole amounts that add up to it."""
    total, feeder = round(found.extra_investment), round(found.feeder.cost)
    others = round(found.other_feeders_cost)
    works = total - feeder - others
    if not (found.added_mva or found.removed_mva or found.cancelled_mva):
        works, others = 0, total - feeder  # The rounding must not show as works.
    text = tr(
        "Investment beyond the plan: {works} for substation works, {feeder} for the new load's "
        "feeder and {others} for other feeders, which makes {total}."
    )
    if others < 0:
        text = tr(
            "Investment beyond the plan: {works} for substation works and {feeder} for the new "
            "load's feeder, less {others} saved on other feeders, which makes {total}."
        )
    amounts = {"works": works, "feeder": feeder, "others": abs(others), "total": total}
    return text.format(**{key: money(amount, currency) for key, amount in amounts.items()})


def _date(connector: LoadConnector, works: DueWorks) -> str:
    """Say when a site's works are needed, and whether they can be ready by then."""
    text = tr("The works at {name} are needed by {needed}.")
    if works.planned_year:
        text = tr("The works at {name} must be brought forward from {planned} to {needed}.")
    economics = connector.study.economics
    if works.earliest_year > works.needed_year and works.earliest_year == 1:
        allowed = tr("Nothing can be built before {earliest}, the plan's first year.")
    elif works.earliest_year > works.needed_year:
        allowed = tr("The lead times do not allow that: the earliest is {earliest}.")
    elif works.earliest_year > 1:
        allowed = tr("The lead times allow that.")
    elif not connector.study.staging:
        allowed = tr("Lead times were not checked, because the study has no build years.")
    else:
        allowed = tr("No lead time in the study prevents that.")
    return f"{text} {allowed}".format(
        name=connector.names[works.site],
        needed=economics.calendar_year(works.needed_year),
        planned=economics.calendar_year(works.planned_year or 0),
        earliest=economics.calendar_year(works.earliest_year),
    )
