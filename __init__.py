"""Substation Planner: the QGIS plugin's entry point. Scripts use `substation_planner.core`."""

from __future__ import annotations

from typing import Any

__version__ = "0.1.0"


def classFactory(iface: Any) -> Any:
    """Called by QGIS to load the plugin."""
    from .plugin import Plugin

    return Plugin(iface)
