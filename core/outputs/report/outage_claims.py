"""The sentences on what the outages of substations leave dark, each with its conditions.

Load is "dark" if it stays without supply during an outage. A "tie" is a line over which load can be
switched from one substation to another. The siting model assumes ties, and a network has its own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....i18n import tr
from ...common.formatting import abbreviated_list, spoken_list
from ...model.capacity import transformer_emergency_loading
from ...model.plan import Outage, Plan
from ...study.assumptions import FirmCapacity
from ...study.schema import Study

_ROUNDING_MVA = 1e-6


def outage_sentence(plan: Plan) -> str:
    """Say what the failure of one transformer does, and on which ties that rests."""
    names = plan.site_names()
    if plan.network:
        return network_outage_sentence(plan.outages, names)
    units = _of_kind(plan.outages, "unit")
    needing_ties = [names[outage.substation] for outage in units if outage.picked_up_mva]
    if text := _worst_unit(units, names):
        caveat = tr("That assumes ties between the substations; without them more may be dark.")
        return f"{text} {caveat}" if needing_ties else text
    if needing_ties:
        text = tr(
            "If a transformer fails at {sites}, load stays supplied only if other substations can "
            "take it over. Such ties are assumed, not known."
        )
        return text.format(sites=_any_of(needing_ties))
    return _each_copes()


def network_outage_sentence(outages: Sequence[Outage], names: Mapping[str, str]) -> str:
    """Say what the worst loss of a transformer, and of a substation, leaves dark on a network."""
    if not outages:
        return ""
    units, wholes = _of_kind(outages, "unit"), _of_kind(outages, "substation")
    of_unit = _worst_unit(units, names)
    if not of_unit and (switched := [names[x.substation] for x in units if x.picked_up_mva]):
        text = tr(
            "If a transformer fails at {sites}, its load stays supplied once some of it is "
            "switched to other substations."
        )
        of_unit = text.format(sites=_any_of(switched))
    worst = max(wholes, key=lambda outage: outage.dark_mva)
    conditions = tr("That is at the peak, after switching over the network's own ties.")
    if all(outage.ties == 0 for outage in wholes):
        conditions = ""
        text = tr(
            "No tie leads to another substation, so all the load of a lost substation stays dark: "
            "{mva:,.1f} MVA at the peak, if it is {site}."
        )
    elif not worst.dark_mva:
        text = tr("The others can take over all the load of any one substation that is lost.")
    elif worst.cut_short:
        text = tr(
            "The loss of all of {site} leaves at most {mva:,.1f} MVA dark: that is an upper limit."
        )
    else:
        text = tr("The loss of all of {site} leaves {mva:,.1f} MVA dark.")
    of_whole = text.format(site=names[worst.substation], mva=worst.dark_mva)
    return " ".join(filter(None, (of_unit or _each_copes(), of_whole, conditions)))


def _any_of(sites: Sequence[str]) -> str:
    return sites[0] if len(sites) == 1 else tr("any of {sites}").format(sites=spoken_list(sites, 5))


def _of_kind(outages: Sequence[Outage], lost: str) -> list[Outage]:
    return [outage for outage in outages if outage.lost == lost]


def _each_copes() -> str:
    return tr("Each substation carries its own load without its largest transformer.")


def _worst_unit(units: Sequence[Outage], names: Mapping[str, str]) -> str:
    """Name the failure of a transformer that leaves most dark, or return "" if none leaves any."""
    worst = max(units, key=lambda outage: outage.dark_mva, default=None)
    if not worst or not worst.dark_mva:
        return ""
    text = tr("One failed transformer at {site} leaves {mva:,.1f} MVA dark.")
    if worst.cut_short is not False:
        text = tr(
            "One failed transformer at {site} leaves at most {mva:,.1f} MVA dark: not every "
            "way to restore it was tried."
        )
    return text.format(site=names[worst.substation], mva=worst.dark_mva)


def outage_note(study: Study, year: int) -> str:
    """Give the conditions of the table of outages, which is for the peak of a calendar `year`."""
    if not (design := study.feeder_design):
        text = tr(
            "At the peak of {year}. Whole load points move to any substation that reaches "
            "them, up to {emergency:.0%} loading. Ties for that are assumed, and are not costed."
        )
        firm = study.network.firm or FirmCapacity()
        return text.format(year=year, emergency=firm.emergency_loading)
    text = tr(
        "At the peak of {year}. Load moves only over the network's own ties, and what cannot be "
        "carried is switched off. An AC power flow confirms each switching: transformers carry up "
        "to {units:.0%} of their rating and lines up to {lines:.0%}, with a voltage drop of at "
        "most {drop:.1%}."
    )
    return text.format(
        year=year,
        units=transformer_emergency_loading(study.network, design),
        lines=design.emergency_loading,
        drop=design.emergency_voltage_drop,
    )


def transfer_share_warnings(
    outages: Sequence[Outage], names: Mapping[str, str], firm: FirmCapacity | None
) -> tuple[str, ...]:
    """Warn where a network's ties do not bear out the share that firm capacity switches away."""
    if not firm or not firm.transfer_share:
        return ()
    shares, failing = [], []
    for unit, whole in zip(_of_kind(outages, "unit"), _of_kind(outages, "substation")):
        moved_mva = max(sum(outage.picked_up_mva.values()) for outage in (unit, whole))
        load_mva = whole.dark_mva + sum(whole.picked_up_mva.values())
        if moved_mva < firm.transfer_share * load_mva - _ROUNDING_MVA:
            # The share is rounded down, so that it never reads as the one that is assumed.
            percent = int(100 * moved_mva / load_mva + 1e-9)
            text = tr("{site} (at least {percent}%)") if whole.cut_short else "{site} ({percent}%)"
            shares.append(text.format(site=names[unit.substation], percent=percent))
            if unit.dark_mva:
                failing.append(names[unit.substation])
    if not shares:
        return ()
    text = tr(
        "Firm capacity assumes that {share:.0%} of a substation's load is switched away. The "
        "network's ties were found to take less from {sites}, so do not rely on the firm capacity "
        "and firm headroom there."
    ).format(share=firm.transfer_share, sites=abbreviated_list(shares))
    if failing:
        dark = tr("One failed transformer leaves load dark at {sites}.")
        text += " " + dark.format(sites=abbreviated_list(failing))
    return (text + " " + tr("Lower the share that is switched away, or add ties."),)
