"""Defines the study, which holds all the settings of a run, and the scenarios that vary it.

A "document" is a study as plain JSON values, as the study file stores it. A load point is the
summed demand of the customers in one small area, which is called a domain.
"""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

from ... import resources
from ...i18n import tr
from .assumptions import Conductor, Economics, NetworkSettings, Transformer
from .existing_lines import LineLayer, SwitchLayer
from .feeder_design import FeederDesign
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
from .layers import Barriers, Candidates, CustomerLayer, Domains, HvLines, Layer, SiteLayer
from .rules import Anchors, SiteRule
from .solver_settings import SolverSettings

FORMAT = 1  # the version of the study file that this program writes
# Each combination of transformer sizes is an option at each site, so their number is limited.
MAX_TRANSFORMER_SETS = 5000
Document = dict[str, Any]

_CATALOGUES = json.loads((resources.FOLDER / "catalogues.json").read_text(encoding="utf-8"))
DEFAULT_TRANSFORMERS = tuple(Transformer(**row) for row in _CATALOGUES["transformers"])
DEFAULT_CONDUCTORS = tuple(Conductor(**row) for row in _CATALOGUES["conductors"])


@dataclass(frozen=True)
class DemandStudy(Settings):
    """A study without its sites, which is enough to count the demand and to form load points."""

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
        sizes = len(self.transformers)
        units = self.network.max_transformers
        sets = math.comb(sizes + units, units)  # the ways to pick 0 to `units`, with repeats
        if sets > MAX_TRANSFORMER_SETS:
            problem = tr(
                "{sizes} sizes in up to {units} units make {sets:,} sets, and the limit is "
                "{limit:,}. Remove sizes that you would not buy, or allow fewer transformers."
            ).format(sizes=sizes, units=units, sets=sets, limit=MAX_TRANSFORMER_SETS)
            raise SettingError("transformers", problem)

    @property
    def title(self) -> str:
        """Return the study's name, or a general title if the name is blank."""
        return self.name.strip() or tr("Substation plan")

    @property
    def siting_conductors(self) -> tuple[Conductor, ...]:
        """The conductors that are not obsolete, which size the domains and the spokes.

        If all are obsolete, which only a study with existing lines may have, they stand in.
        """
        return tuple(wire for wire in self.conductors if not wire.obsolete) or self.conductors


@dataclass(frozen=True)
class Scenario(Settings):
    """A named variant of a study, such as one with higher growth.

    `changes` holds the settings that differ, under the keys of the study file. `extra_customers` is
    a layer of customers that exist only in this scenario.
    """

    name: str = setting(NO_DEFAULT, Text(), tr("Name"), tip=tr("Names the scenario's own plan."))
    changes: dict[str, Any] | None = setting(None, Partial())
    extra_customers: CustomerLayer | None = setting(None, Section(CustomerLayer))


@dataclass(frozen=True)
class Study(DemandStudy):
    """All the settings of a run, validated. Its attributes are the keys of the study file.

    `pins` maps the id of a load point to the id of the site that must supply it. `site_rules` maps
    the id of a site to the planner's decisions about it. `anchors` record the places behind those
    ids.
    """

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
    anchors: Anchors | None = setting(None, Section(Anchors))
    hv_lines: HvLines | None = setting(None, Section(HvLines), tr("HV lines"))
    alternatives: bool = setting(
        False,
        Flag(),
        tr("Alternatives"),
        tip=tr(
            "Also find the best plan without each chosen site, and with some that are left out."
        ),
    )
    feeder_design: FeederDesign | None = setting(
        None,
        Section(FeederDesign),
        tr("Design the feeders"),
        tip=tr("Route and size branched feeders, and prove them with a power flow."),
    )
    lines: LineLayer | None = setting(None, Section(LineLayer), tr("Existing lines"))
    switches: tuple[SwitchLayer, ...] | None = setting(
        None, Rows(SwitchLayer, may_be_empty=True), tr("Switches")
    )

    def validate(self) -> None:
        super().validate()
        if self.lines and not self.feeder_design:
            object.__setattr__(self, "feeder_design", FeederDesign())
        if not self.lines and all(wire.obsolete for wire in self.conductors):
            problem = tr(
                "every conductor is obsolete, so no feeder can be built. Add one that may be "
                "built, or give the existing lines."
            )
            raise SettingError("conductors", problem)
        if self.switches and not self.lines:
            raise SettingError("lines", tr("switches need a layer of existing lines. Give one."))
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
        """Return this study with the scenario's changes applied, and with no scenarios."""
        base = {**self.to_document(), "name": f"{self.title}: {scenario.name}"}
        document = _with_changes(base, scenario.changes or {})
        changed = Study.from_document({**document, "scenarios": []})
        has_peaks = any(layer.peak_field for layer in changed.sites)
        scales = {layer.scale for layer in changed.customers}
        if has_peaks and scales != {layer.scale for layer in self.customers}:
            problem = tr(
                "the measured peaks would undo another scale. Change the growth instead, or add "
                "extra customers."
            )
            raise SettingError("customers.scale", problem)
        if not (extra := scenario.extra_customers):
            return changed
        # They are not connected today, so they are in no measured peak and have no feeder yet.
        extra = replace(extra, from_year=extra.from_year or changed.economics.calendar_year(1))
        return replace(changed, customers=(*changed.customers, extra))

    def uses(self, name: str) -> bool:
        return name != "streets" or self.network.distance == "streets"


def has_example_prices(study: DemandStudy) -> bool:
    """Tell whether every transformer, or every conductor, still has the price of the examples."""
    units = {(unit.mva, unit.cost) for unit in study.transformers}
    wires = {(wire.name, wire.cost_per_km) for wire in study.conductors}
    return units <= {(unit.mva, unit.cost) for unit in DEFAULT_TRANSFORMERS} or wires <= {
        (wire.name, wire.cost_per_km) for wire in DEFAULT_CONDUCTORS
    }


def layer_entries(document: Document) -> list[tuple[str, Document]]:
    """Return a (key, entry) pair for each part of a study's document that names a layer.

    The entries are the document's own dictionaries, so a change to one changes the document.
    """
    lists = "customers", "sites", "switches"
    entries = [(key, entry) for key in lists for entry in document.get(key, [])]
    if document.get("domains", {}).get("method") == "polygons":
        entries.append(("domains", document["domains"]))
    entries += [
        (key, document[key])
        for key in ("streets", "barriers", "hv_lines", "lines")
        if key in document
    ]
    entries += [
        ("scenarios", row["extra_customers"])
        for row in document.get("scenarios", [])
        if "extra_customers" in row
    ]
    candidates = document.get("candidates", {})
    return entries + [
        (f"candidates.{key}", candidates[key])
        for key in ("allowed", "excluded")
        if key in candidates
    ]


def with_sources(study: Study, change: Callable[[str], str]) -> Study:
    """Return the study with `change` applied to the path of each layer, its scenarios' too."""

    def with_changed_paths(node: Any, key: str = "") -> Any:
        if isinstance(node, list):
            return [with_changed_paths(entry) for entry in node]
        # The keys of the pins and anchors are the user's ids, and one of them could be "source".
        if isinstance(node, dict) and key not in ("pins", "anchors"):
            return {name: with_changed_paths(entry, name) for name, entry in node.items()}
        return change(node) if key == "source" and isinstance(node, str) else node

    return Study.from_document(with_changed_paths(study.to_document()))


def _with_changes(base: Any, changes: Any) -> Any:
    """Return the JSON value `base` with `changes` merged into it.

    A dictionary changes `base` key by key, or each of its rows if `base` is a list. A list or a
    plain value replaces `base`.
    """
    if isinstance(changes, dict) and isinstance(base, list) and base:
        return [_with_changes(row, changes) for row in base]
    if isinstance(changes, dict) and isinstance(base, dict):
        return {**base, **{key: _with_changes(base.get(key), new) for key, new in changes.items()}}
    return changes


def _refuse_repeats(key: str, names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise SettingError(key, tr("{name} is listed twice. Remove one.").format(name=name))
