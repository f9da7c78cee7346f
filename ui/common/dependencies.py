"""Whether this QGIS has the Python libraries that the planner needs."""

from __future__ import annotations

import ctypes
import importlib
import os
import re
import sys
from contextlib import suppress

from ... import resources
from ...i18n import tr

# Marks the module, which outlives a reload of the plugin.
_APART = "_loaded_apart_from_qgis"


def missing_libraries() -> str:
    """What to install, in a user's words, or an empty text if nothing is missing."""
    if not _load_shapely_apart():
        return tr(
            "Another plugin has loaded a shapely that does not match this QGIS's GEOS library, and "
            "planning would crash QGIS. Install shapely 2.0.7 instead, and restart QGIS."
        )
    requirements = (resources.FOLDER.parent / "requirements.txt").read_text(encoding="utf-8")
    lacking = []
    for requirement in requirements.split():
        name, _, oldest = requirement.partition(">=")
        try:
            found = importlib.import_module(name).__version__
        except Exception:  # a broken binary package can raise anything as it loads
            found = ""
        if _numbers(found) < _numbers(oldest):
            text = tr("{name} {oldest} or later (this QGIS has {found})")
            lacking.append(text.format(name=name, oldest=oldest, found=found or tr("none")))
    if not lacking:
        return ""
    return tr(
        "Install {libraries} into the Python that QGIS uses, and restart QGIS. The current QGIS "
        "installers for Windows and macOS include all that is needed."
    ).format(libraries=", ".join(lacking))


def _load_shapely_apart() -> bool:
    """Keep pip's shapely on the GEOS that it brings along. Returns False if it is too late.

    On Linux its calls otherwise go to the GEOS that QGIS has loaded, except for functions that are
    new in GEOS 3.12. One geometry then passes through both libraries, and QGIS crashes.
    """
    if sys.platform != "linux" or not hasattr(os, "RTLD_DEEPBIND"):
        return True
    loaded = ctypes.CDLL(None)
    if not hasattr(loaded, "GEOSversion") or hasattr(loaded, "GEOSHasM_r"):
        return True
    if shapely := sys.modules.get("shapely"):
        return hasattr(shapely, _APART) or getattr(shapely, "geos_version", ()) < (3, 12)
    flags = sys.getdlopenflags()
    with suppress(ImportError):
        importlib.import_module("numpy")
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        try:
            setattr(importlib.import_module("shapely"), _APART, True)
        finally:
            sys.setdlopenflags(flags)
    return True


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
