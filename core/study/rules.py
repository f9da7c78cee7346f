"""Declares the planner's own decisions about sites, and the places that their ids stand for."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr
from .assumptions import MOST_TRANSFORMERS
from .fields import ById, Choice, Number, Settings, Text, setting


@dataclass(frozen=True)
class SiteRule(Settings):
    """Holds what the planner has decided for one site. It overrides the site layer's fields."""

    rule: str = setting(
        "free",
        Choice(
            {
                "free": tr("As its layer says"),
                "optional": tr("The search decides"),
                "required": tr("Required"),
                "excluded": tr("Excluded"),
                "retired": tr("Retired"),
            }
        ),
        tr("Rule"),
        tip=tr("An excluded substation stays in service without growing. A retired one is closed."),
    )
    max_transformers: int | None = setting(
        None,
        Number(1, MOST_TRANSFORMERS, whole=True),
        tr("Most units"),
        tip=tr("This site's own limit, installed units included."),
    )
    max_mva: float | None = setting(
        None, Number(0.001, 1e6), tr("Most MVA"), tip=tr("This site's own limit on its capacity.")
    )


@dataclass(frozen=True)
class Anchors(Settings):
    """Holds the place that each id in the rules and pins stood for, as WKT in degrees."""

    sites: dict[str, str] | None = setting(None, ById(Text()))
    load_points: dict[str, str] | None = setting(None, ById(Text()))
    supply_points: dict[str, str] | None = setting(None, ById(Text()))
