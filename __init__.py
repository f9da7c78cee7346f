"""Substation Planner: the QGIS plugin's entry point. Scripts use `substation_planner.core`."""

from __future__ import annotations

from typing import Any

from .version import __version__

__all__ = ["__version__", "classFactory"]


def classFactory(iface: Any) -> Any:
    """Called by QGIS to load the plugin."""
    from .plugin import Plugin

    return Plugin(iface)
