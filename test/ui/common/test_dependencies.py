import sys

import geopandas

from substation_planner.ui.common.dependencies import missing_libraries


def test_old_and_missing_libraries_are_named(monkeypatch):
    assert missing_libraries() == ""
    monkeypatch.setattr(geopandas, "__version__", "0.12.2")
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert missing_libraries().startswith(
        "Install geopandas 0.14 or later (this QGIS has 0.12.2), "
        "scipy 1.8 or later (this QGIS has none)"
    )
