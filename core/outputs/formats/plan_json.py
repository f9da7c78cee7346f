"""Writing and reading plan.json, which says what to build, who supplies whom, and the cost.

Its keys are the attributes of `Plan` and of the records within it, which `model.plan` explains, and
a format number. Keys that the first release did not write are optional.
"""

from __future__ import annotations

import json
import os
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ....i18n import tr
from ...common.atomic_files import read_json
from ...common.errors import InputError
from ...model.capacity import SubstationYear
from ...model.evaluation import Costs
from ...model.network_evaluation import FeederResult, NetworkCosts, Reliability
from ...model.network_summary import BackfeedOption, NetworkSummary, SitingEstimate
from ...model.plan import (
    FORMAT,
    Alternative,
    BudgetItem,
    LoadPoint,
    Outage,
    Plan,
    Restrictions,
    SolverRecord,
    Stage,
    Substation,
)
from ...model.reliability_change import ReliabilityChange
from ...model.works import NetworkFigures, Work
from .needs_json import needs_from, with_tuples
from .network_json import FORMAT as NETWORK_FORMAT
from .network_json import NETWORK_FILE, read_network

PLAN_FILE = "plan.json"
_FIGURES = ("without_works", "with_works")


def write_plan(plan: Plan, folder: Path) -> None:
    """Write plan.json into a folder.

    The years of the added and removed transformers are written only for a plan with `stages`,
    the keys of the works only for one that starts from existing lines, and an outage's ties and
    customers only for one with a network.
    """
    network = plan.network and replace(plan.network, _whole=None, _restoration=None)
    document = {"format": FORMAT, **asdict(replace(plan, network=network))}
    if network:
        del document["network"]["_whole"], document["network"]["_restoration"]
    if plan.works is None:
        for key in ("works", *_FIGURES):
            del document[key]
    if not network:
        for row in document["outages"]:
            del row["ties"], row["dark_customers"]
    if not plan.stages:
        for row in document["substations"]:
            del row["added_years"], row["removed_years"]
    text = json.dumps(document, indent=1, ensure_ascii=False)
    (folder / PLAN_FILE).write_text(text + "\n", encoding="utf-8")


def plan_path(path: Path) -> Path:
    """Return the plan.json in `path` if that is a folder, and otherwise `path` itself."""
    return path / PLAN_FILE if path.is_dir() else path


def find_network(path: Path) -> Path | None:
    """Return the file with the network of a result folder, a plan or a network, if there is one.

    A file is known by what it holds. A plan that has a network leads to the network.json beside it.
    """
    if (path / NETWORK_FILE).is_file():
        return path / NETWORK_FILE
    path = plan_path(path)
    document = read_json(path, max(FORMAT, NETWORK_FORMAT))
    if not isinstance(document, dict):
        return None
    if "nodes" in document or "sections" in document:
        return path
    return path.with_name(NETWORK_FILE) if document.get("network") else None


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan.json, or the one in a result folder."""
    path = plan_path(Path(path))
    document = read_json(path, FORMAT)
    try:
        restrictions, needs = document.get("restrictions"), document.get("needs")
        alternatives, works = document.get("alternatives"), document.get("works")
        without_works, with_works = (x and NetworkFigures(**x) for x in map(document.get, _FIGURES))
        network, estimate = document.get("network"), document.get("siting_estimate")
        return Plan(
            crs=document["crs"],
            costs=Costs(**document["costs"]),
            lower_bound=document["lower_bound"],
            substations=tuple(Substation(**with_tuples(row)) for row in document["substations"]),
            load_points=tuple(LoadPoint(**row) for row in document["load_points"]),
            assignment=dict(document["assignment"]),
            warnings=tuple(document["warnings"]),
            solver=SolverRecord(**document["solver"]),
            islands=document["islands"],
            outages=tuple(_outage(row, bool(network)) for row in document["outages"]),
            stages=tuple(Stage(**row) for row in document["stages"]),
            cost_without_firm=document["cost_without_firm"],
            restrictions=Restrictions(**with_tuples(restrictions)) if restrictions else None,
            proposed_sites=with_tuples(document.get("proposed_sites", {})),
            needs=needs_from(needs) if needs else None,
            headroom=tuple(SubstationYear(**row) for row in document.get("headroom", ())),
            budget=tuple(BudgetItem(**row) for row in document.get("budget", ())),
            discounted_total=document.get("discounted_total"),
            alternatives=None if alternatives is None else tuple(map(_alternative, alternatives)),
            example_prices=document.get("example_prices", False),
            network=_network(network, path.with_name(NETWORK_FILE)) if network else None,
            siting_estimate=SitingEstimate(**estimate) if estimate else None,
            works=None if works is None else tuple(Work(**with_tuples(row)) for row in works),
            without_works=without_works,
            with_works=with_works,
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        message = tr("{file} is not a whole plan ({cause!r}). Choose a plan.json that a run wrote.")
        raise InputError(message.format(file=path, cause=error)) from None


def _outage(row: dict[str, Any], has_network: bool) -> Outage:
    outage = Outage(**row)
    if not has_network or outage.ties is not None:
        return outage
    # An earlier version assumed ties on a network too. What they picked up may be dark.
    dark_mva = outage.dark_mva + sum(outage.picked_up_mva.values())
    return replace(outage, picked_up_mva={}, dark_mva=dark_mva, cut_short=dark_mva > 0)


def _network(entry: dict[str, Any], file: Path) -> NetworkSummary:
    whole = restoration = None
    with suppress(InputError):  # The plan can be shown without it, and whatever needs it says so.
        whole, _, _, restoration = read_network(file, power_factor=1)
    return NetworkSummary(
        NetworkCosts(**entry["costs"]),
        Reliability(**entry["reliability"]),
        tuple(map(feeder_from, entry["feeders"])),
        whole,
        restoration,
        reliability_change=_reliability_change(entry.get("reliability_change")),
        backfeed_options=tuple(map(_backfeed_option, entry.get("backfeed_options", ()))),
    )


def _reliability_change(row: dict[str, Any] | None) -> ReliabilityChange | None:
    if row is None:
        return None
    before, after = (Reliability(**row[x]) for x in ("before", "after"))
    overloaded = tuple(row.get("overloaded_feeders", ()))
    return ReliabilityChange(row["customers"], before, after, overloaded)


def _backfeed_option(row: dict[str, Any]) -> BackfeedOption:
    costs = row["costs"] and NetworkCosts(**row["costs"])
    reliability = row["reliability"] and Reliability(**row["reliability"])
    return BackfeedOption(**{**row, "costs": costs, "reliability": reliability})


def feeder_from(row: dict[str, Any]) -> FeederResult:
    """Turn the JSON form of a feeder's figures back into their record."""
    return FeederResult(**{**row, "reliability": Reliability(**row["reliability"])})


def _alternative(row: dict[str, Any]) -> Alternative:
    units = {key: with_tuples(row[key]) for key in ("added_mva", "removed_mva")}
    return Alternative(**{**row, **units})
