"""An existing substation, or a place where one may be built."""

from __future__ import annotations

import math
from dataclasses import dataclass

REQUIRED, EXCLUDED, RETIRED = "required", "excluded", "retired"


@dataclass(frozen=True)
class Site:
    """A site at x, y in the working coordinate system. A candidate has no installed transformers.

    Opening a candidate costs `site_cost`, and `hv_cost` for the `hv_km` to the high-voltage
    network. `rule` is REQUIRED, EXCLUDED, RETIRED, or empty if the search decides. Without
    `max_transformers` the study's limit holds. `peak_mva` is an existing substation's measured
    peak.

    A proposed site was placed by the plugin, which `may_move` it unless a rule or a pin holds it in
    its place. A site without an id of its own has one that depends on the order of the rows.
    """

    id: str
    name: str
    x: float
    y: float
    installed_mva: tuple[float, ...] = ()
    site_cost: float = 0.0
    rule: str = ""
    max_transformers: int | None = None
    max_mva: float = math.inf
    is_proposed: bool = False
    has_own_id: bool = True
    may_move: bool = False
    peak_mva: float | None = None
    hv_km: float = 0.0
    hv_cost: float = 0.0
