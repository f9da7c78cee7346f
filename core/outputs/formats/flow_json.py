"""Writing and reading flow.json, whose keys are the attributes of `Flow`, `format` and `crs`."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ....i18n import tr
from ...common.atomic_files import read_json
from ...common.errors import InputError
from ...model.flow import Flow
from ...model.network_evaluation import Reliability
from ...model.plan import Outage
from .needs_json import with_tuples
from .plan_json import feeder_from

FLOW_FILE = "flow.json"
FORMAT = 1


def write_flow(flow: Flow, crs: str, folder: Path) -> None:
    """Write flow.json into a folder. A figure that the power flow could not give is null."""
    figures = json.loads(json.dumps(asdict(flow)), parse_constant=lambda _: None)
    text = json.dumps({"format": FORMAT, "crs": crs, **figures}, indent=1, ensure_ascii=False)
    (folder / FLOW_FILE).write_text(text + "\n", encoding="utf-8")


def read_flow(folder: Path) -> tuple[Flow, str]:
    """Read the flow.json in a folder, and return the figures and the CRS."""
    document = read_json(folder / FLOW_FILE, FORMAT)
    try:
        figures = {key: value for key, value in document.items() if key not in ("format", "crs")}
        if figures.pop("reliability", None):
            figures["reliability"] = Reliability(**document["reliability"])
        feeders = tuple(feeder_from(_with_nan(row)) for row in document["feeders"])
        outages = tuple(Outage(**row) for row in document.get("outages", ()))
        figures = {**with_tuples(_with_nan(figures)), "feeders": feeders, "outages": outages}
        return Flow(**figures), document["crs"]
    except (AttributeError, KeyError, TypeError) as error:
        message = tr("{file} is not whole ({cause!r}). Run the power flow again.")
        raise InputError(message.format(file=folder / FLOW_FILE, cause=error)) from None


def _with_nan(row: dict[str, Any]) -> dict[str, Any]:
    return {key: math.nan if value is None else value for key, value in row.items()}
