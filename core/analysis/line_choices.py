"""The kinds of line that may be built by hand or for one load, the cheapest first."""

from __future__ import annotations

from typing import NamedTuple

from ...i18n import tr
from ..common.errors import InputError
from ..model.network import NetworkInstance


class LineChoice(NamedTuple):
    """Parallel `circuits` of one conductor. The other figures are for them all together.

    `limit_a` is the current that the study allows.
    """

    conductor: str
    circuits: int
    cost_per_km: float
    ohms_per_km: complex
    limit_a: float


def line_choices(instance: NetworkInstance) -> list[LineChoice]:
    """Return the choices, without those that a cheaper one matches in every figure."""
    every = (
        LineChoice(
            x.name,
            circuits,
            circuits * x.cost_per_km,
            complex(x.r_ohm_per_km, x.x_ohm_per_km) / circuits,
            circuits * x.max_current_a * instance.design.max_feeder_loading,
        )
        for circuits in range(1, instance.network.max_circuits + 1)
        for x in instance.conductors
        if not x.obsolete
    )
    kept: list[LineChoice] = []
    for choice in sorted(every, key=lambda x: (x.cost_per_km, abs(x.ohms_per_km))):
        if not any(_is_as_good(other, choice) for other in kept):
            kept.append(choice)
    if not kept:
        raise InputError(tr("Every conductor is obsolete. Add one that may be built."))
    return kept


def _is_as_good(one: LineChoice, other: LineChoice) -> bool:
    more = other.ohms_per_km - one.ohms_per_km
    return one.limit_a >= other.limit_a and more.real >= 0 and more.imag >= 0
