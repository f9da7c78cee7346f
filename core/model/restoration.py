"""What the faults of a network interrupt, and the switching that restores it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..network.faults.finder import Restoration

LINE_FAULT, UNIT_OUTAGE, SUBSTATION_OUTAGE = "line_fault", "unit_outage", "substation_outage"
TRIP, ISOLATE, RECLOSE, OPEN, CLOSE = "trip", "isolate", "reclose", "open", "close"
_STEP_TEXTS = {
    TRIP: tr("{switch} trips"),
    ISOLATE: tr("Open {switch}, to isolate the fault"),
    RECLOSE: tr("Close {switch} again"),
    OPEN: tr("Open {switch}"),
    CLOSE: tr("Close {switch}"),
}


@dataclass(frozen=True)
class Switching:
    """The ids of the sections to close and to open once a fault is isolated. Both are stored."""

    close: tuple[str, ...] = ()
    open: tuple[str, ...] = ()


@dataclass(frozen=True)
class LineFaults:
    """The fault of each section, with an entry in each array in the network's order.

    `switching` goes by the failed section's id, and leaves out those that have none. A fault comes
    `per_year` times, and puts `interrupted_mva` out for the switching time. The `dark_mva` and the
    `dark_customers` wait for the repair. It `is_least` if no switching can leave less dark, and
    otherwise they are an upper limit. An open or dead section, or a device, never fails.

    `confirmed` has each switching with its power flow, by the failed section's index. The work on
    `cut_short` of the faults reached its cap. The `overloaded_feeders` have a tie, and they or
    their substations break the emergency limits before any fault, which hinders restoration.
    """

    switching: dict[str, Switching]
    per_year: np.ndarray
    interrupted_mva: np.ndarray
    dark_mva: np.ndarray
    dark_customers: np.ndarray
    is_least: np.ndarray
    confirmed: dict[int, Restoration]
    cut_short: int
    overloaded_feeders: tuple[str, ...]


@dataclass(frozen=True)
class SwitchingStep:
    """One `action` on a section: TRIP, ISOLATE, RECLOSE, OPEN or CLOSE.

    `node` is the end of the section at which the switch stands, where that matters. The breaker of
    a bay has its substation there.
    """

    action: str
    section: str
    node: str = ""

    @property
    def text(self) -> str:
        """The step in a user's words."""
        at_node = tr("{section} at {node}").format(section=self.section, node=self.node)
        return _STEP_TEXTS[self.action].format(switch=at_node if self.node else self.section)


@dataclass(frozen=True)
class SwitchingPlan:
    """One outage for a person: a LINE_FAULT, UNIT_OUTAGE or SUBSTATION_OUTAGE of what `failed`.

    The `steps` are in a safe order. `interrupted` has the ids of the nodes that lose supply, and
    `dark` those that wait for the repair. The highest `loading` of a line and the lowest voltage
    are those of the switched feeders' power flow, and are None where nothing is restored. Unless it
    `is_least`, what stays dark is an upper limit. A fault on a feeder with a loop has no steps.
    """

    kind: str
    failed: str
    steps: tuple[SwitchingStep, ...] = ()
    interrupted: tuple[str, ...] = ()
    dark: tuple[str, ...] = ()
    interrupted_mva: float = 0.0
    interrupted_customers: int = 0
    dark_mva: float = 0.0
    dark_customers: int = 0
    loading: float | None = None
    lowest_voltage_pu: float | None = None
    is_least: bool = True
