"""A network as the JSON that `pandapower.from_json` reads, written without pandapower.

Every element's name is its id, unchanged. pandapower adds the tables that are left out here.
"""

from __future__ import annotations

import json
from typing import Any

from ...model.network import BREAKER, RECLOSER
from .power_flow_case import PowerFlowCase

# Later versions of pandapower convert this format as they read it.
_VERSION = "3.0.0"
PANDAPOWER_START = '{"_module": "pandapower.auxiliary"'

_COLUMN_TYPES = {
    "bus": "uint32",
    "from_bus": "uint32",
    "to_bus": "uint32",
    "parallel": "uint32",
    "element": "int64",
    "in_service": "bool",
    "closed": "bool",
    **dict.fromkeys(("name", "type", "std_type", "zone", "geo", "et"), "object"),
}


def pandapower_text(case: PowerFlowCase) -> str:
    """Return the file's content, in ASCII, since pandapower reads it in the system's encoding."""
    bus = {node.id: index for index, node in enumerate(case.network.nodes)}
    lines, switches = _lines_and_switches(case, bus)
    tables = {
        "bus": _buses(case),
        "ext_grid": _external_grids(case, bus),
        "load": _loads(case, bus),
        "line": lines,
        "switch": switches,
    }
    net = {
        **{name: _data_frame(rows) for name, rows in tables.items() if rows},
        "std_types": {"line": _line_types(case), "trafo": {}, "trafo3w": {}, "fuse": {}},
        # Its default start is a DC power flow, which fails on a conductor without reactance.
        "user_pf_options": {"init": "flat"},
        "name": case.name,
        "crs": case.crs,
        "sn_mva": 1.0,
        "version": _VERSION,
        "format_version": _VERSION,
    }
    document = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net}
    return json.dumps(document) + "\n"


def _buses(case: PowerFlowCase) -> list[dict[str, Any]]:
    return [
        {
            "name": node.id,
            "vn_kv": case.voltage_kv,
            "type": "b",
            "zone": None,
            "in_service": True,
            "geo": json.dumps({"coordinates": [node.x, node.y], "type": "Point"}),
        }
        for node in case.network.nodes
    ]


def _external_grids(case: PowerFlowCase, bus: dict[str, int]) -> list[dict[str, Any]]:
    same = {"vm_pu": case.source_pu, "va_degree": 0.0, "slack_weight": 1.0, "in_service": True}
    return [{"name": node.id, "bus": bus[node.id], **same} for node in case.substations]


def _loads(case: PowerFlowCase, bus: dict[str, int]) -> list[dict[str, Any]]:
    return [
        {
            "name": node.id,
            "bus": bus[node.id],
            "p_mw": node.power.real,
            "q_mvar": node.power.imag,
            "const_z_percent": 0.0,
            "const_i_percent": 0.0,
            "sn_mva": None,
            "scaling": 1.0,
            "in_service": True,
            "type": "wye",
        }
        for node in case.supply_points
    ]


def _line_types(case: PowerFlowCase) -> dict[str, dict[str, float]]:
    return {
        name: {
            "r_ohm_per_km": wire.r_ohm_per_km,
            "x_ohm_per_km": wire.x_ohm_per_km,
            "c_nf_per_km": 0.0,
            "max_i_ka": wire.max_current_a / 1000,
        }
        for name, wire in case.conductors.items()
    }


def _lines_and_switches(
    case: PowerFlowCase, bus: dict[str, int]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """An open section is a line with an open switch at its end, and a device is a switch alone."""
    nodes, types = case.network.nodes, _line_types(case)
    lines: list[dict[str, Any]] = []
    switches = []
    for section in case.network.sections:
        start, end, is_link = bus[section.from_node], bus[section.to_node], case.is_link(section)
        if is_link or section.is_open:
            switches.append(
                {
                    "bus": end,
                    "element": start if is_link else len(lines),
                    "et": "b" if is_link else "l",
                    "type": "CB" if section.device in (BREAKER, RECLOSER) else None,
                    "closed": not section.is_open,
                    "name": section.id,
                    "z_ohm": 0.0,
                    "in_ka": None,
                }
            )
        if not is_link:
            route = section.route or [(nodes[at].x, nodes[at].y) for at in (start, end)]
            lines.append(
                {
                    "name": section.id,
                    "std_type": section.conductor,
                    "from_bus": start,
                    "to_bus": end,
                    "length_km": section.length_km,
                    **types[section.conductor],
                    "g_us_per_km": 0.0,
                    "df": 1.0,
                    "parallel": section.circuits,
                    "type": None,
                    "in_service": True,
                    "geo": json.dumps({"coordinates": route, "type": "LineString"}),
                }
            )
    return lines, switches


def _data_frame(rows: list[dict[str, Any]]) -> dict[str, Any]:
    columns, data = list(rows[0]), [list(row.values()) for row in rows]
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps({"columns": columns, "index": list(range(len(rows))), "data": data}),
        "orient": "split",
        "dtype": {name: _COLUMN_TYPES.get(name, "float64") for name in columns},
    }
