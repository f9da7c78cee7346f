"""Checks that this QGIS has the Python libraries that the plugin needs, in usable versions."""

from __future__ import annotations

import ctypes
import importlib
import os
import re
import sys
from contextlib import suppress

from ... import resources
from ...i18n import tr

# The attribute that is set on the shapely module once it has been imported in isolation from
# QGIS's GEOS. It is kept there because that module outlives a reload of the plugin.
_ISOLATED_MARK = "_loaded_apart_from_qgis"


def missing_libraries() -> str:
    """Return a message that tells the user what to install, or "" if nothing is missing.

    Call this before anything else imports shapely, because it also imports shapely safely.
    """
    if not _import_shapely_isolated():
        return tr(
            "Another plugin has loaded a shapely that does not match this QGIS's GEOS library, and "
            "planning would crash QGIS. Install shapely 2.0.7 instead, and restart QGIS."
        )
    requirements = (resources.FOLDER.parent / "requirements.txt").read_text(encoding="utf-8")
    missing = []
    for requirement in requirements.split():
        name, _, oldest = requirement.partition(">=")
        found = _installed_version(name)
        if found is None or _is_older(found, oldest):
            text = tr("{name} {oldest} or later (this QGIS has {found})")
            missing.append(text.format(name=name, oldest=oldest, found=found or tr("none")))
    if not missing:
        return ""
    advice = tr("Install {libraries} into the Python that QGIS uses, and restart QGIS.")
    return f"{advice.format(libraries=', '.join(missing))} {_installer_advice()}".rstrip()


def _installed_version(name: str) -> str | None:
    """Return the version that a library gives itself, or None if it cannot be imported."""
    try:
        library = importlib.import_module(name)
    except Exception:  # a broken binary package can raise anything as it loads
        return None
    # An empty folder, as an uninstalled library can leave behind, imports too, but from no file.
    return str(getattr(library, "__version__", "")) if getattr(library, "__file__", "") else None


def _is_older(version: str, oldest: str) -> bool:
    """Return whether `version` plainly names a release before `oldest`.

    A library that was packaged without its version calls itself 0+unknown, 0.0.0, 0.1.dev1 or the
    like. That says nothing about its age, so it is accepted.
    """
    release = re.match(r"v?(\d+(?:\.\d+)+)", version)
    if not release or re.match(r"v?0\.(0|1\.dev)", version):
        return False
    return _version_numbers(release[1]) < _version_numbers(oldest)


def _installer_advice() -> str:
    """Return what is known of the libraries in QGIS's installers for this operating system."""
    if sys.platform == "win32":
        return tr("The current full QGIS installer for Windows includes all that is needed.")
    if sys.platform == "darwin":
        return tr(
            "Or try the newest QGIS for macOS. Its installers up to 3.42 have libraries that are "
            "too old, and that of 3.44.4 has no geopandas."
        )
    return ""


def _import_shapely_isolated() -> bool:
    """Import shapely so that it uses only its own copy of GEOS, the geometry library.

    A shapely from pip brings its own GEOS. On Linux its calls otherwise go to the GEOS that QGIS
    has loaded, except for functions that are new in GEOS 3.12. One geometry then passes through
    both libraries, and QGIS crashes.

    Return False if it is too late, because such a shapely has already been imported the usual way.
    """
    if sys.platform != "linux" or not hasattr(os, "RTLD_DEEPBIND"):
        return True
    process_symbols = ctypes.CDLL(None)
    has_geos = hasattr(process_symbols, "GEOSversion")
    if not has_geos or hasattr(process_symbols, "GEOSHasM_r"):  # a function new in GEOS 3.12
        return True
    if shapely := sys.modules.get("shapely"):
        return hasattr(shapely, _ISOLATED_MARK) or getattr(shapely, "geos_version", ()) < (3, 12)
    flags = sys.getdlopenflags()
    with suppress(ImportError):
        importlib.import_module("numpy")
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        try:
            setattr(importlib.import_module("shapely"), _ISOLATED_MARK, True)
        finally:
            sys.setdlopenflags(flags)
    return True


def _version_numbers(version: str) -> list[int]:
    return [int(number) for number in version.split(".")]
