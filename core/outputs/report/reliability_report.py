"""The parts of a report on how reliable a network is, and on what ties would cost and save."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ....i18n import tr
from ...common.formatting import whole_id
from ...model.flow import Flow
from ...model.network import BREAKER, FUSE, RECLOSER
from ...model.network_evaluation import FeederResult, Reliability
from ...model.network_summary import NetworkSummary
from ...model.plan import Plan
from ...study.feeder_design import FeederDesign
from ...study.schema import Study
from ..formats.columns import ResultTable
from ..layers.frames import Layers
from ..tables.backfeed_table import backfeed_figures, backfeed_remarks, backfeed_sentences
from ..tables.reliability_tables import reliability_table, worst_feeders_table, worst_points_table
from .html_page import bullets, element, paragraph, short_section
from .restoration_claims import overload_sentence


def reliability_sentence(whole: Reliability) -> str:
    """Say what a customer can expect of a network."""
    text = tr(
        "At the assumed failure rates, a customer has {saifi:,.2f} interruptions (SAIFI) and "
        "{minutes:,.1f} minutes without supply (SAIDI) a year."
    )
    return text.format(saifi=whole.saifi, minutes=whole.saidi_minutes)


def flow_reliability_sentence(whole: Reliability, feeders: Sequence[FeederResult]) -> str:
    """Say what a customer can expect of today's lines, some of which may have no power flow."""
    if not any(math.isnan(feeder.loss_kw) for feeder in feeders):
        return reliability_sentence(whole)
    doubt = tr("Those minutes may be too many, as no tie is used where the power flow fails.")
    return f"{reliability_sentence(whole)} {doubt}"


def plan_reliability_sentence(network: NetworkSummary) -> str:
    """Say what a customer can expect of a plan's network, and what the plan changes in that."""
    if not (change := network.reliability_change):
        return reliability_sentence(network.reliability)
    text = tr(
        "At the assumed failure rates, the plan takes SAIDI from {old:,.1f} to {new:,.1f} minutes "
        "a year for the customers who are connected today, and SAIFI from {was:,.2f} to {now:,.2f}."
    )
    if round(change.before.saidi_minutes, 1) == round(change.after.saidi_minutes, 1):
        text = tr(
            "At the assumed failure rates, the plan leaves SAIDI at {new:,.1f} minutes a year for "
            "the customers who are connected today, with a SAIFI of {now:,.2f}."
        )
    return text.format(
        old=change.before.saidi_minutes,
        new=change.after.saidi_minutes,
        was=change.before.saifi,
        now=change.after.saifi,
    )


def plan_reliability_sections(
    plan: Plan, study: Study, layers: Layers, tables: dict[str, ResultTable]
) -> list[str]:
    """Return the HTML on a plan's reliability, with the modes of backfeed if they were compared."""
    if not (network := plan.network):
        return []
    year = study.economics.calendar_year(study.economics.years)
    before = tr("A network that is built from nothing has no “before” to compare with.")
    of_feeders = ""
    if change := network.reliability_change:
        before = tr(
            "“Before” is today's network with its own ties, at the same demand, for the customers "
            "who are connected today."
        )
        if plan.without_works and not plan.without_works.is_within_limits:
            overloads = tr(
                "That network would break its limits, and outages from that are not counted."
            )
            before = f"{before} {overloads}"
        if hindered := overload_sentence(change.overloaded_feeders, is_before_plan=True):
            before = f"{before} {hindered}"
        of_feeders = tr("A feeder's “before” is that of its customers, on today's feeders.")
    return [
        *_reliability_sections(
            plan_reliability_sentence(network), tables["reliability"], study, layers, year, before
        ),
        _backfeed_section(tables["backfeed"], network, study) if "backfeed" in tables else "",
        *_worst_served_sections(layers, of_feeders),
    ]


def flow_reliability_sections(flow: Flow, study: Study, layers: Layers) -> list[str]:
    """Return the HTML on the reliability of the lines as they stand, if they have any feeder."""
    if not (flow.reliability and flow.feeders):
        return []
    table, year = reliability_table(flow.reliability, flow.feeders), flow.calendar_year
    sentence = flow_reliability_sentence(flow.reliability, flow.feeders)
    return [
        *_reliability_sections(sentence, table, study, layers, year),
        *_worst_served_sections(layers),
    ]


def _reliability_sections(
    sentence: str, table: ResultTable, study: Study, layers: Layers, year: int, note: str = ""
) -> list[str]:
    """Return the HTML of a network's indices, its ties, and what those figures rest on."""
    return [
        element("h2", tr("Reliability")),
        paragraph(sentence, *_ties_sentences(layers)),
        short_section(table._replace(title=""), note, *_method_notes(study, layers, year)),
    ]


def _worst_served_sections(layers: Layers, of_feeders: str = "") -> list[str]:
    """Return the HTML of the few feeders and supply points that have the highest SAIDI."""
    everything = tr("The workbook has every one, and the switching plan for every fault.")
    return [
        short_section(worst_feeders_table(layers), of_feeders),
        short_section(worst_points_table(layers), tr("At most one of each feeder."), everything),
    ]


def _ties_sentences(layers: Layers) -> list[str]:
    """Count the open points, and name the line fault that leaves the most dark."""
    ties, faults = layers["open_points"], layers["sections"].dropna(subset="dark_mva")
    text = tr("Open points: {count:,}, of which {used:,} restore load after a line fault.")
    if not len(ties):
        text = tr("The network has no ties, so what lies beyond a fault waits for the repair.")
    texts = [text.format(count=len(ties), used=(ties["restores"] > 0).sum())]
    if not (faults["dark_mva"] > 0).any():
        return [*texts, tr("No line fault leaves any load dark after the switching.")]
    worst = faults.loc[faults["dark_mva"].idxmax()]
    text = tr("The worst line fault, on {id}, leaves {mva:,.2f} MVA dark until the repair.")
    if worst["dark_is_limit"]:
        text = tr(
            "The worst line fault, on {id}, leaves at most {mva:,.2f} MVA dark until the repair."
        )
    line = whole_id(worst.get("replaces") or worst["id"])
    return [*texts, text.format(id=line, mva=worst["dark_mva"])]


def rates_sentence(study: Study) -> str:
    """Say which assumptions the indices rest on."""
    design, limits = study.feeder_design or FeederDesign(), study.network
    rates = tr(
        "These are expected values, from the assumed {rate:g} faults for each km and year, "
        "{switching:g} h to switch and {repair:g} h to repair."
    ).format(
        rate=limits.failures_per_km_year,
        switching=design.switching_hours,
        repair=limits.repair_hours,
    )
    if design.supply_point_mva or any(layer.count_field for layer in study.customers):
        return rates
    ones = tr("Each supply point counts as one customer, as no field gives their number.")
    return f"{rates} {ones}"


def _method_notes(study: Study, layers: Layers, year: int) -> list[str]:
    design, rates = study.feeder_design or FeederDesign(), rates_sentence(study)
    devices = tr("A fault trips its whole feeder, and any section can be isolated at both ends.")
    if study.switches and len(layers["switches"]):
        devices = tr(
            "A fault trips the nearest breaker, recloser or fuse above it, and only the devices on "
            "record can isolate it."
        )
        if not layers["switches"]["device"].isin([BREAKER, RECLOSER, FUSE]).any():
            devices = tr(
                "No switch is on record as a breaker, recloser or fuse, so each fault trips its "
                "whole feeder. Only the switches on record can isolate it."
            )
    ties = tr(
        "Load is restored over ties if the power flow at the peak of {year} stays within "
        "{loading:.0%} of the ratings and a drop of {drop:.1%}."
    ).format(year=year, loading=design.emergency_loading, drop=design.emergency_voltage_drop)
    notes = [rates, devices, ties, tr("Outages of the substations are not in these indices.")]
    if unproved := int(layers["sections"]["dark_is_limit"].sum()):
        text = tr(
            "For {count:,} of the line faults a better switching may exist, so SAIDI and the "
            "energy not supplied are upper limits at these rates."
        )
        notes.append(text.format(count=unproved))
    if design.transformer_failures_per_year:
        own = tr("They do count {rate:g} failures a year of each supply point's own transformer.")
        notes.append(own.format(rate=design.transformer_failures_per_year))
    return notes


def _backfeed_section(table: ResultTable, network: NetworkSummary, study: Study) -> str:
    """Return the HTML of the three modes of backfeed side by side."""
    note = tr(
        "Each is the cheapest network that was found under its rules, and none is proven to be the "
        "cheapest, so a small difference in cost may be the searches' own. The savings and the "
        "extra investment are against no new ties."
    )
    remarks = [*backfeed_sentences(network.backfeed_options, study), *backfeed_remarks(table)]
    return short_section(backfeed_figures(table), note) + (
        bullets(remarks, "small") if remarks else ""
    )
