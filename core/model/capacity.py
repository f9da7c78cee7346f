"""A substation's firm capacity and headroom, as they are reported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..study.assumptions import FirmCapacity, NetworkSettings
from ..study.feeder_design import FeederDesign


@dataclass(frozen=True)
class SubstationYear:
    """One substation, by its id, at the peak of one year. Year 0 is today.

    Its headroom is the load that it can still take within the most loading. Its firm capacity is
    the most load with which it gets through the loss of its largest transformer, and its firm
    headroom is that less its load. Both are None if the study takes all load to be switched away.
    """

    substation: str
    year: int
    load_mva: float
    capacity_mva: float
    firm_mva: float | None
    headroom_mva: float
    firm_headroom_mva: float | None

    @classmethod
    def of(
        cls,
        substation: str,
        year: int,
        load_mva: float,
        units: Sequence[float],
        network: NetworkSettings,
    ) -> SubstationYear:
        """Work out the figures of a substation with these transformers."""
        firm_mva = firm_capacity_mva(units, network.firm)
        return cls(
            substation,
            year,
            load_mva,
            capacity_mva=sum(units),
            firm_mva=firm_mva,
            headroom_mva=network.max_loading * sum(units) - load_mva,
            firm_headroom_mva=None if firm_mva is None else firm_mva - load_mva,
        )


def firm_capacity_mva(units: Sequence[float], firm: FirmCapacity | None) -> float | None:
    """Return the most load that the rule of firm capacity allows, or None if it sets no limit.

    Without such a rule it is the capacity less the largest transformer.
    """
    firm, remaining_mva = firm or FirmCapacity(), sum(sorted(units)[:-1])
    if firm.transfer_share == 1:
        return None
    return firm.emergency_loading * remaining_mva / (1 - firm.transfer_share)


def transformer_emergency_loading(network: NetworkSettings, design: FeederDesign) -> float:
    """Return what a network's transformers may carry while a unit or a substation is out.

    A rule of firm capacity has sized them for its own figure, so that one comes first.
    """
    return (network.firm or design).emergency_loading
