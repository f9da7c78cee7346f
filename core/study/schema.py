"""The study: everything about a run."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable, TypeVar

from ... import resources
from ...i18n import tr
from .assumptions import Conductor, Economics, Network, SiteRule, Solver, Transformer
from .layers import CustomerLayer, Domains, Layer, SiteLayer
from .rules import REQUIRED, ById, Number, Rows, Section, SettingError, Settings, Text, setting

FORMAT = 1
MAX_TRANSFORMER_SETS = 5000
L = TypeVar("L", bound=Layer)

_CATALOGUES = json.loads((resources.FOLDER / "catalogues.json").read_text(encoding="utf-8"))
DEFAULT_TRANSFORMERS = tuple(Transformer(**row) for row in _CATALOGUES["transformers"])
DEFAULT_CONDUCTORS = tuple(Conductor(**row) for row in _CATALOGUES["conductors"])


@dataclass(frozen=True)
class DemandStudy(Settings):
    """A study without its sites: enough to count the demand and to form load points."""

    customers: tuple[CustomerLayer, ...] = setting(REQUIRED, Rows(CustomerLayer), tr("Customers"))
    format: int = setting(FORMAT, Number(1, FORMAT, whole=True))
    name: str = setting("", Text(), tr("Title"), tip=tr("Names the result and heads the map."))
    currency: str = setting(
        "USD", Text(), tr("Currency"), tip=tr("A label only: no price is converted.")
    )
    crs: str | None = setting(
        None,
        Text(),
        tr("Working CRS"),
        tip=tr("In metres. Without one, the UTM zone of the customers is used."),
    )
    domains: Domains = setting(Domains(), Section(Domains), tr("Domains"))
    network: Network = setting(Network(), Section(Network), tr("Network"))
    economics: Economics = setting(Economics(), Section(Economics), tr("Economics"))
    transformers: tuple[Transformer, ...] = setting(
        DEFAULT_TRANSFORMERS, Rows(Transformer), tr("Transformers")
    )
    conductors: tuple[Conductor, ...] = setting(
        DEFAULT_CONDUCTORS, Rows(Conductor), tr("Conductors")
    )
    solver: Solver = setting(Solver(), Section(Solver), tr("Search"))

    def validate(self) -> None:
        _refuse_repeats("transformers", [f"{unit.mva:g} MVA" for unit in self.transformers])
        _refuse_repeats("conductors", [wire.name for wire in self.conductors])
        sizes, units = len(self.transformers), self.network.max_transformers
        sets = math.comb(sizes + units, units)
        if sets > MAX_TRANSFORMER_SETS:
            problem = tr(
                "{sizes} sizes in up to {units} units make {sets:,} sets, and the limit is "
                "{limit:,}. Remove sizes that you would not buy, or allow fewer transformers."
            ).format(sizes=sizes, units=units, sets=sets, limit=MAX_TRANSFORMER_SETS)
            raise SettingError("transformers", problem)

    @property
    def title(self) -> str:
        return self.name.strip() or tr("Substation plan")


@dataclass(frozen=True)
class Study(DemandStudy):
    """A validated study. Its attributes are the keys of the study file."""

    sites: tuple[SiteLayer, ...] = setting((), Rows(SiteLayer), tr("Sites"))
    pins: dict[str, str] | None = setting(None, ById(Text()), tr("Pins"))
    site_rules: dict[str, SiteRule] | None = setting(
        None, ById(Section(SiteRule)), tr("Site rules")
    )


def layers_in(study: Study) -> list[Layer]:
    """Customers, sites, and then the study's other layers."""
    return [layer for layer in (*study.customers, *study.sites, study.domains) if layer.source]


def with_sources(study: Study, change: Callable[[str], str]) -> Study:
    """The study with `change` applied to the path of each of its layers."""

    def moved(layer: L) -> L:
        return replace(layer, source=change(layer.source)) if layer.source else layer

    return replace(
        study,
        customers=tuple(map(moved, study.customers)),
        sites=tuple(map(moved, study.sites)),
        domains=moved(study.domains),
    )


def _refuse_repeats(key: str, names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise SettingError(key, tr("{name} is listed twice. Remove one.").format(name=name))
