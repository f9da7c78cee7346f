"""The sentences on what has held back the restoration after line faults, and so raised SAIDI."""

from __future__ import annotations

from collections.abc import Sequence

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...model.restoration import LineFaults


def restoration_warnings(faults: LineFaults, today: LineFaults | None = None) -> tuple[str, ...]:
    """Warn of a network's overloads, and of a capped search on it or on the network of `today`."""
    texts = [overload_sentence(faults.overloaded_feeders)]
    if faults.cut_short:
        text = tr(
            "The search for switching reached its cap on work, and was cut short for {count:,} "
            "line faults. What they leave dark is an upper limit, and so are SAIDI and the energy "
            "not supplied. A layer of switches, or a study of fewer feeders, needs less work."
        )
        texts.append(text.format(count=faults.cut_short))
    if today and today.cut_short:
        text = tr(
            "On today's network, the search for switching was cut short for {count:,} line faults. "
            "SAIDI before the plan is an upper limit, so the plan may gain less than it seems to."
        )
        texts.append(text.format(count=today.cut_short))
    return tuple(filter(None, texts))


def overload_sentence(feeders: Sequence[str], is_before_plan: bool = False) -> str:
    """Say which feeders are over the emergency limits before any fault, or return "" if none is."""
    if not feeders:
        return ""
    text = tr(
        "These feeders, or their substations, break the limits after switching even without a "
        "fault: {ids}. No load is restored on them or through them unless the fault or the "
        "switching ends that, which raises SAIDI."
    )
    if is_before_plan:
        text = tr(
            "Without the plan, these feeders or their substations would break the limits after "
            "switching even without a fault: {ids}. No load is restored on them or through them "
            "unless the fault or the switching ends that, which raises SAIDI before the plan."
        )
    return text.format(ids=abbreviated_list(feeders))
