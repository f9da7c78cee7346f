"""The study: everything about a run."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

from ... import resources
from ...i18n import tr
from .assumptions import (
    Conductor,
    Economics,
    NetworkSettings,
    SiteRule,
    SolverSettings,
    Transformer,
)
from .fields import (
    NO_DEFAULT,
    ById,
    Flag,
    Number,
    Partial,
    Rows,
    Section,
    SettingError,
    Settings,
    Text,
    setting,
)
from .layers import Barriers, Candidates, CustomerLayer, Domains, Layer, SiteLayer

FORMAT = 1
MAX_TRANSFORMER_SETS = 5000
Document = dict[str, Any]

_CATALOGUES = json.loads((resources.FOLDER / "catalogues.json").read_text(encoding="utf-8"))
DEFAULT_TRANSFORMERS = tuple(Transformer(**row) for row in _CATALOGUES["transformers"])
DEFAULT_CONDUCTORS = tuple(Conductor(**row) for row in _CATALOGUES["conductors"])


@dataclass(frozen=True)
class DemandStudy(Settings):
    """A study without its sites: enough to count the demand and to form load points."""

    customers: tuple[CustomerLayer, ...] = setting(NO_DEFAULT, Rows(CustomerLayer), tr("Customers"))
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
    network: NetworkSettings = setting(NetworkSettings(), Section(NetworkSettings), tr("Network"))
    economics: Economics = setting(Economics(), Section(Economics), tr("Economics"))
    transformers: tuple[Transformer, ...] = setting(
        DEFAULT_TRANSFORMERS, Rows(Transformer), tr("Transformers")
    )
    conductors: tuple[Conductor, ...] = setting(
        DEFAULT_CONDUCTORS, Rows(Conductor), tr("Conductors")
    )
    solver: SolverSettings = setting(SolverSettings(), Section(SolverSettings), tr("Search"))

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
class Scenario(Settings):
    name: str = setting(NO_DEFAULT, Text(), tr("Name"), tip=tr("Names the scenario's own plan."))
    changes: dict[str, Any] | None = setting(None, Partial())
    extra_customers: CustomerLayer | None = setting(None, Section(CustomerLayer))


@dataclass(frozen=True)
class Study(DemandStudy):
    """A validated study. Its attributes are the keys of the study file."""

    sites: tuple[SiteLayer, ...] = setting((), Rows(SiteLayer, may_be_empty=True), tr("Sites"))
    pins: dict[str, str] | None = setting(None, ById(Text()), tr("Pins"))
    site_rules: dict[str, SiteRule] | None = setting(
        None, ById(Section(SiteRule)), tr("Site rules")
    )
    streets: Layer | None = setting(None, Section(Layer), tr("Streets"))
    barriers: Barriers | None = setting(None, Section(Barriers), tr("Barriers"))
    candidates: Candidates | None = setting(None, Section(Candidates), tr("Proposed sites"))
    staging: bool = setting(
        False,
        Flag(),
        tr("Build years"),
        tip=tr("Give each added transformer the year that it is needed."),
    )
    scenarios: tuple[Scenario, ...] = setting((), Rows(Scenario, may_be_empty=True))

    def validate(self) -> None:
        super().validate()
        if not self.sites and not (self.candidates and self.candidates.count):
            raise SettingError("sites", tr("give a layer of sites, or have candidates proposed."))
        if self.network.distance == "streets" and not self.streets:
            problem = tr("distances along the streets need a layer of streets. Give one.")
            raise SettingError("streets", problem)
        if self.network.connected_areas and self.solver.method == "paper":
            problem = tr("the published method cannot keep areas connected. Use the hybrid one.")
            raise SettingError("solver.method", problem)
        _refuse_repeats("scenarios", [scenario.name for scenario in self.scenarios])
        for number, scenario in enumerate(self.scenarios, 1):
            try:
                self.under(scenario)
            except SettingError as error:
                raise error.under(f"scenarios[{number}].changes") from None

    def under(self, scenario: Scenario) -> Study:
        """This study as the scenario changes it."""
        base = {**self.to_document(), "name": f"{self.title}: {scenario.name}"}
        changed = Study.from_document({**_laid_over(base, scenario.changes or {}), "scenarios": []})
        extra = (scenario.extra_customers,) if scenario.extra_customers else ()
        return replace(changed, customers=changed.customers + extra)

    def uses(self, name: str) -> bool:
        return name != "streets" or self.network.distance == "streets"


def layer_entries(document: Document) -> list[tuple[str, Document]]:
    """Each part of a study's document that names a layer, with its key."""
    entries = [(key, entry) for key in ("customers", "sites") for entry in document.get(key, [])]
    if document.get("domains", {}).get("method") == "polygons":
        entries.append(("domains", document["domains"]))
    entries += [(key, document[key]) for key in ("streets", "barriers") if key in document]
    entries += [
        ("scenarios", row["extra_customers"])
        for row in document.get("scenarios", [])
        if "extra_customers" in row
    ]
    land = document.get("candidates", {})
    return entries + [
        (f"candidates.{key}", land[key]) for key in ("allowed", "excluded") if key in land
    ]


def with_sources(study: Study, change: Callable[[str], str]) -> Study:
    """The study with `change` applied to the path of each of its layers, its scenarios' too."""

    def moved(node: Any, key: str = "") -> Any:
        if isinstance(node, list):
            return [moved(entry) for entry in node]
        if isinstance(node, dict) and key != "pins":
            return {name: moved(entry, name) for name, entry in node.items()}
        return change(node) if key == "source" and isinstance(node, str) else node

    return Study.from_document(moved(study.to_document()))


def _laid_over(base: Any, changes: Any) -> Any:
    """Settings change key by key, in each row of a list. A list or a plain value replaces."""
    if isinstance(changes, dict) and isinstance(base, list) and base:
        return [_laid_over(row, changes) for row in base]
    if isinstance(changes, dict) and isinstance(base, dict):
        return {**base, **{key: _laid_over(base.get(key), new) for key, new in changes.items()}}
    return changes


def _refuse_repeats(key: str, names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise SettingError(key, tr("{name} is listed twice. Remove one.").format(name=name))
