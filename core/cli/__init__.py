"""Provides the command line program `substation-planner`, which needs no QGIS."""

from .commands import main

__all__ = ["main"]
