"""An existing substation, or a place where one may be built."""

from __future__ import annotations

import math
from dataclasses import dataclass

REQUIRED, EXCLUDED = "required", "excluded"


@dataclass(frozen=True)
class Site:
    """A candidate has no installed units. With no `max_transformers` the study's limit holds."""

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
