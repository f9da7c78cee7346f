"""The kinds of fault and doubt that reading the existing lines can find, with their titles."""

from __future__ import annotations

from collections.abc import Iterable

from ...i18n import tr
from .network import DataFinding

UNKNOWN_CONDUCTOR = "unknown_conductor"
LOOP = "loop"
DEAD_PART = "dead_part"
OUT_OF_REACH = "out_of_reach"
UNUSED_SUBSTATION = "unused_substation"
NEAR_MISS = "near_miss"
UNPLACED_SWITCH = "unplaced_switch"
DOUBTFUL_OPEN_POINT = "doubtful_open_point"
OTHER_FEEDER = "other_feeder"
ODD_LENGTH = "odd_length"
MISPLACED_NODE = "misplaced_node"
DUPLICATE = "duplicate"
SAME_ENDS = "same_ends"
NOT_JOINED = "not_joined"
SHARED_POLE = "shared_pole"
CLOSED_GAP = "closed_gap"
DOUBTFUL_SWITCH = "doubtful_switch"
NO_LENGTH = "no_length"
FEEDER_START = "feeder_start"

# The gravest kind comes first.
FINDING_TITLES = {
    UNKNOWN_CONDUCTOR: tr("Unknown conductors"),
    LOOP: tr("Loops"),
    DEAD_PART: tr("Dead parts"),
    OUT_OF_REACH: tr("Customers not yet connected"),
    UNUSED_SUBSTATION: tr("Substations with no line"),
    NEAR_MISS: tr("Gaps that were left open"),
    UNPLACED_SWITCH: tr("Switches that join no two lines"),
    DOUBTFUL_OPEN_POINT: tr("Open points that are a guess"),
    OTHER_FEEDER: tr("Lines traced to another feeder"),
    ODD_LENGTH: tr("Lengths far from the drawn ones"),
    MISPLACED_NODE: tr("Nodes whose place is in doubt"),
    DUPLICATE: tr("Duplicates that were left out"),
    SAME_ENDS: tr("Lines that end where they start"),
    NOT_JOINED: tr("Feeders that touch and were kept apart"),
    SHARED_POLE: tr("Circuits side by side that were joined"),
    CLOSED_GAP: tr("Gaps that were closed"),
    DOUBTFUL_SWITCH: tr("Closed switches whose line is a guess"),
    NO_LENGTH: tr("Lines with no length given"),
    FEEDER_START: tr("Feeders joined to a substation nearby"),
}


def by_kind(findings: Iterable[DataFinding]) -> dict[str, tuple[int, str]]:
    """Return how often each kind was found, with the text of its first finding."""
    kinds: dict[str, tuple[int, str]] = {}
    for finding in findings:
        count, first = kinds.get(finding.kind, (0, finding.text))
        kinds[finding.kind] = count + finding.count, first
    return kinds


def is_about_findings(warning: str) -> bool:
    """Tell whether a run's warning is the one that counts some kind of finding."""
    return warning.startswith(tuple(f"{title}:" for title in FINDING_TITLES.values()))
