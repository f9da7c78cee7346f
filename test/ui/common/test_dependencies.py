import sys
import types

import geopandas
import pytest
import shapely

from substation_planner.ui.common.dependencies import missing_libraries


def test_old_and_missing_libraries_are_named(monkeypatch):
    assert missing_libraries() == ""
    monkeypatch.setattr(geopandas, "__version__", "0.12.2")
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert missing_libraries().startswith(
        "Install geopandas 0.14 or later (this QGIS has 0.12.2), "
        "scipy 1.8 or later (this QGIS has none)"
    )


@pytest.mark.parametrize(
    "version",
    ["0+unknown", "0+untagged.1.g5f3", "0.0.0", "0.1.dev1+g5f3", "unknown", "", None, "2.0rc1"],
)
def test_a_version_that_does_not_show_a_library_to_be_old_is_accepted(monkeypatch, version):
    monkeypatch.setattr(shapely, "__version__", version)
    assert missing_libraries() == ""


def test_a_library_with_no_version_is_accepted(monkeypatch):
    monkeypatch.delattr(geopandas, "__version__")
    assert missing_libraries() == ""


@pytest.mark.parametrize("version", ["1.8.5.post1", "1.8+99.g5f3", "v1.8a1"])
def test_an_old_version_is_known_whatever_follows_it(monkeypatch, version):
    monkeypatch.setattr(shapely, "__version__", version)
    assert f"shapely 2 or later (this QGIS has {version})" in missing_libraries()


def test_the_empty_folder_of_an_uninstalled_library_is_no_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", types.ModuleType("scipy"))
    assert "scipy 1.8 or later (this QGIS has none)" in missing_libraries()


@pytest.mark.parametrize(
    ("platform", "ending"),
    [
        ("win32", "installer for Windows includes all that is needed."),
        ("darwin", "3.44.4 has no geopandas."),
        ("linux", "and restart QGIS."),
    ],
)
def test_the_advice_fits_the_operating_system(monkeypatch, platform, ending):
    assert missing_libraries() == ""  # which imports them all, on the true platform
    monkeypatch.setitem(sys.modules, "geopandas", None)
    monkeypatch.setattr(sys, "platform", platform)
    assert missing_libraries().endswith(ending)
