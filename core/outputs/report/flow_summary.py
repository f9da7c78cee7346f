"""The sentences that sum up a power flow of the existing lines, wherever it is shown."""

from __future__ import annotations

import math

from ....i18n import tr
from ...common.formatting import spoken_list
from ...model.data_findings import UNKNOWN_CONDUCTOR
from ...model.flow import Flow
from ...study.schema import Study
from .outage_claims import network_outage_sentence
from .reliability_report import flow_reliability_sentence


def flow_headline(flow: Flow) -> str:
    """Say whether the lines meet the limits in the year."""
    text = tr("At the peak of {year}, the lines as they stand meet every limit.")
    if len(flow.violations) == 1:
        text = tr("At the peak of {year}, the lines as they stand break one limit.")
    elif flow.violations:
        text = tr("At the peak of {year}, the lines as they stand break {count:,} limits.")
    if UNKNOWN_CONDUCTOR in flow.findings:
        text = tr("The power flow of {year} is incomplete, as some conductors are unknown.")
    return text.format(year=flow.calendar_year, count=len(flow.violations))


def flow_figures(flow: Flow) -> list[str]:
    """Give the feeders' size, their loss, and the worst voltage, loading and outages."""
    if not flow.feeders:
        return [tr("No closed line starts at a substation, so there is no feeder.")]
    size = tr("Feeders: {count:,}, with {km:,.1f} km of line and {mva:,.1f} MVA at their bays.")
    texts = [
        size.format(
            count=len(flow.feeders),
            km=sum(feeder.length_km for feeder in flow.feeders),
            mva=sum(feeder.load_mva for feeder in flow.feeders),
        )
    ]
    if solved := [feeder for feeder in flow.feeders if not math.isnan(feeder.loss_kw)]:
        lowest = min(solved, key=lambda feeder: feeder.lowest_voltage_pu)
        highest = max(solved, key=lambda feeder: feeder.loading)
        texts += [
            tr("The lines lose {kw:,.1f} kW.").format(kw=flow.loss_kw),
            tr("The lowest voltage is {pu:.4f} pu, on {feeder}.").format(
                pu=flow.lowest_voltage_pu, feeder=lowest.id
            ),
            tr("The highest line loading is {loading:.1%}, on {feeder}.").format(
                loading=flow.highest_loading, feeder=highest.id
            ),
        ]
    if unsolved := [feeder.id for feeder in flow.feeders if math.isnan(feeder.loss_kw)]:
        text = tr("The power flow has no result for {ids}, so their loss and voltages are unknown.")
        texts.append(text.format(ids=spoken_list(unsolved)))
    if flow.reliability:
        texts.append(flow_reliability_sentence(flow.reliability, flow.feeders))
    if flow.unsupplied_mva:
        text = tr("These figures leave out {mva:,.3f} MVA of demand that no closed line reaches.")
        texts.append(text.format(mva=flow.unsupplied_mva))
    if flow.outages:
        texts.append(network_outage_sentence(flow.outages, flow.site_names))
    return texts


def left_out(study: Study) -> list[str]:
    """Give a sentence for each thing that the power flow does not model."""
    busbars = tr(
        "The grid and the substations' transformers: each busbar is held at {pu:g} pu of {kv:g} kV."
    )
    return [
        tr("Voltage regulators. One among the switches is a closed link, and raises no voltage."),
        tr("Capacitors, generators and the capacitance of cables, unless the demand nets them."),
        tr(
            "Unbalance: every line has three equally loaded phases. A single-phase line really has "
            "more current, loss and voltage drop."
        ),
        tr("The ratings of switches and fuses."),
        tr("The distribution transformers and the low-voltage lines, with their losses."),
        tr("Diversity: all supply points draw their demand at one time, whatever the voltage."),
        busbars.format(pu=study.network.source_voltage_pu or 1, kv=study.network.voltage_kv),
    ]
