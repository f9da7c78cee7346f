"""Looking a transformer up by its size, also for an installed size that the catalogue lacks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.formatting import abbreviated_list
from ..common.remarks import INTERPOLATED
from ..study.assumptions import Transformer
from .site import Site


def transformer_of(mva: float, catalogue: Sequence[Transformer]) -> Transformer:
    """Return the catalogue's transformer of this size, or an estimate that has no price.

    Between two listed sizes the figures are interpolated. Beyond either end, the losses scale with
    the size.
    """
    for unit in catalogue:
        if unit.mva == mva:
            return unit
    units = sorted(catalogue, key=lambda unit: unit.mva)
    sizes = [unit.mva for unit in units]
    beyond = mva / min(max(mva, sizes[0]), sizes[-1])

    def interpolated(name: str) -> float:
        return float(np.interp(mva, sizes, [getattr(unit, name) for unit in units]))

    return Transformer(
        mva=mva,
        cost=0,
        outage_hours=interpolated("outage_hours"),
        iron_loss_kw=beyond * interpolated("iron_loss_kw"),
        copper_loss_kw=beyond * interpolated("copper_loss_kw"),
    )


def interpolation_notes(sites: Sequence[Site], catalogue: Sequence[Transformer]) -> list[str]:
    """Return a remark if the figures of any installed transformer have to be estimated."""
    installed = {mva for site in sites for mva in site.installed_mva}
    unlisted = sorted(installed - {unit.mva for unit in catalogue})
    sizes = abbreviated_list([f"{mva:g}" for mva in unlisted])
    return [INTERPOLATED.format(sizes=sizes)] if unlisted else []
