"""Turns the parameters of a Processing algorithm into a study, the settings of a run.

A "document" is a study as a dictionary of JSON values. A "domain" is the small area whose customers
are summed into one "load point".
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.study.feeder_design import FeederDesign
from ...core.study.file import load_study
from ...core.study.schema import Study
from ...i18n import tr
from .context import AlgorithmRun
from .parameters import BACKFEEDS, UNITS

Values = dict[str, Any]
# The keys that are taken from the study that the parameter ASSUMPTIONS names.
_ASSUMPTION_KEYS = ("currency", "network", "economics", "transformers", "conductors", "solver")
# These are taken from it too when a plan is made, and not only load points.
_PLAN_OPTION_KEYS = (
    *("streets", "barriers", "candidates", "staging", "hv_lines", "alternatives"),
    "feeder_design",
)
# The parameter for each number about ties, and how many of its units make one of the setting's.
_TIE_NUMBERS = {
    "tie_cost": ("TIE_COST", 1),
    "emergency_loading": ("EMERGENCY_LOADING_PERCENT", 100),
    "emergency_voltage_drop": ("EMERGENCY_DROP_PERCENT", 100),
    "max_spur_mva": ("MAX_SPUR_MVA", 1),
}


def plan_document(run: AlgorithmRun, copies_folder: Path) -> Values:
    """Return the whole study that the parameters give, with its layers in `copies_folder`."""
    document = demand_document(
        run,
        copies_folder,
        _ASSUMPTION_KEYS + _PLAN_OPTION_KEYS,
        supplier_field="SUPPLIER_FIELD",
        scale_field="SCALE_FIELD",
        year_field="YEAR_FIELD",
        kvar_field="KVAR_FIELD",
        count_field="COUNT_FIELD",
        transformer_field="TRANSFORMER_FIELD",
    )
    sites = run.layer(
        "SITES",
        copies_folder,
        id_field="SITE_ID_FIELD",
        name_field="NAME_FIELD",
        installed_field="INSTALLED_FIELD",
        cost_field="COST_FIELD",
        peak_field="PEAK_FIELD",
    )
    if sites:
        document["sites"] = {**sites, "site_cost": run.get("Double", "SITE_COST")}
    _add_context_layers(run, document, copies_folder)
    _add_options(run, document, copies_folder)
    if voltage_kv := run.get("Double", "VOLTAGE_KV"):
        document["network"]["voltage_kv"] = voltage_kv
    return document


def demand_document(
    run: AlgorithmRun, copies_folder: Path, keys: tuple[str, ...] = _ASSUMPTION_KEYS, **fields: str
) -> Values:
    """Return a document with the customers and domains that the parameters give.

    Their layers are copied into `copies_folder`. If the parameter ASSUMPTIONS names a study, the
    document also has that study's values for `keys`. `fields` maps further settings of the
    customers to the parameters that name their fields.
    """
    document: Values = {}
    if file := run.get("File", "ASSUMPTIONS"):
        assumptions = load_study(file).to_document()
        document = {key: assumptions[key] for key in keys if key in assumptions}
    document["customers"] = {
        **(run.layer("CUSTOMERS", copies_folder, demand_field="DEMAND_FIELD", **fields) or {}),
        "demand_unit": UNITS[run.get("Enum", "DEMAND_UNIT")],
        "scale": run.get("Double", "SCALE"),
        "growth_rate": run.get("Double", "GROWTH_PERCENT") / 100,
    }
    wards = run.layer("DOMAINS", copies_folder, id_field="DOMAIN_ID_FIELD")
    document["domains"] = {"max_mva": run.get("Double", "MAX_MVA") or None}
    if wards:
        document["domains"].update(method="polygons", **wards)
    return document


def with_design(run: AlgorithmRun, study: Study) -> Study:
    """Return the study with the design of feeders that the parameters ask for, or else its own."""
    design, mva = study.feeder_design, run.get("Double", "SUPPLY_POINT_MVA")
    if design is None and run.get("Boolean", "DESIGN_FEEDERS"):
        design = FeederDesign()
    if design and mva:
        design = replace(design, supply_point_mva=mva)
    elif mva:
        run.warn((tr("The customers are not merged, because the feeders are not designed."),))
    if (ties := _tie_settings(run)) and design:
        design = FeederDesign.from_document({**design.to_document(), **ties})
    elif ties:
        run.warn((tr("The settings of ties are not used, because the feeders are not designed."),))
    return replace(study, feeder_design=design)


def _tie_settings(run: AlgorithmRun) -> Values:
    """Return the settings about ties whose parameters are not blank."""
    settings: Values = {
        key: value / scale
        for key, (name, scale) in _TIE_NUMBERS.items()
        if (value := run.get("Double", name)) is not None
    }
    if (mode := run.get("Enum", "BACKFEED")) is not None:
        settings["backfeed"] = list(BACKFEEDS)[mode]
    if run.get("Boolean", "COMPARE_BACKFEED"):
        settings["compare_backfeed"] = True
    return settings


def _add_context_layers(run: AlgorithmRun, document: Values, copies_folder: Path) -> None:
    """Add any streets, barriers, proposed sites and connected areas to the document.

    A parameter that is blank leaves what the document has from the study of assumptions.
    """
    network = document.setdefault("network", {})
    if streets := run.layer("STREETS", copies_folder):
        document["streets"] = streets
        network["distance"] = "streets"
    if barriers := run.layer("BARRIERS", copies_folder):
        document["barriers"] = barriers
    crossing_cost = run.get("Double", "CROSSING_COST")
    if "barriers" in document and crossing_cost is not None:
        document["barriers"]["crossing_cost"] = crossing_cost
    # The land is passed on even if no site is proposed, so that the run warns that it is unused.
    for key in ("allowed", "excluded"):
        if land := run.layer(key.upper(), copies_folder):
            document.setdefault("candidates", {})[key] = land
    if count := run.get("Double", "PROPOSE"):
        site_cost = run.get("Double", "SITE_COST")
        document.setdefault("candidates", {}).update(count=count, site_cost=site_cost)
    if run.get("Boolean", "CONNECTED"):
        network["connected_areas"] = True


def _add_options(run: AlgorithmRun, document: Values, copies_folder: Path) -> None:
    """Add existing feeders, replacement, HV lines, alternatives and lead times to the document.

    A parameter that is blank or unticked leaves what the document has from the assumptions.
    """
    for key in ("existing_feeders", "replace_units"):
        if run.get("Boolean", key.upper()):
            document["network"][key] = True
    if run.get("Boolean", "ALTERNATIVES"):
        document["alternatives"] = True
    economics = document.setdefault("economics", {})
    if (removal_cost := run.get("Double", "REMOVAL_COST")) is not None:
        economics["removal_cost"] = removal_cost
    for key in ("expansion", "new_site"):
        if (year := run.get("Double", f"LEAD_{key.upper()}")) is not None:
            economics.setdefault("lead_years", {})[key] = year
            if year:  # Lead times count only in a study with build years.
                document["staging"] = True
    cost_per_km = run.get("Double", "HV_COST_PER_KM")
    if cost_per_km is None:
        cost_per_km = document.get("hv_lines", {}).get("cost_per_km", 0)
    if hv_lines := run.layer("HV_LINES", copies_folder) or document.get("hv_lines"):
        document["hv_lines"] = {**hv_lines, "cost_per_km": cost_per_km}
    if hv_lines and not cost_per_km:
        run.warn((tr("The HV lines have no cost per km, so connecting to them is free."),))
    elif cost_per_km and not hv_lines:
        run.warn((tr("The cost of an HV connection is not used, because no HV lines are given."),))
