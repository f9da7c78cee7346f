"""The command line, `substation-planner`, which needs no QGIS."""

from .commands import main

__all__ = ["main"]
