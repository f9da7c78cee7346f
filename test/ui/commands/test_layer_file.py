"""The folder beside a list of layers opens a file, and chooses it."""

import zipfile

import pytest
import shapely
from osgeo import gdal
from qgis.core import QgsProject

from substation_planner.ui.common import dialogs
from substation_planner.ui.maps.drawn_tables import drawings
from support.driving import counted, press, wait_until
from support.studies import LAST_YEAR, ORIGIN, write_layer
from support.two_tables import write_two_tables

TEXT = "lon\tlat\tkva\n-8.42\t41.55\t700\n-8.43\t41.56\t800\n"


@pytest.mark.parametrize("name", ["a b.csv", "a.tsv", "a.txt", "a.zip", "a.gpkg"])
def test_a_file_is_opened_once_and_counted(panel, tmp_path, name):
    file = tmp_path / name
    if file.suffix == ".gpkg":
        write_layer(file, shapely.points([ORIGIN, ORIGIN + 90]), kva=[700.0, 800.0])
    elif file.suffix == ".zip":
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("a.csv", TEXT)
    else:
        file.write_text(TEXT)
    picker = panel.form.customers.pickers[0]
    assert press(panel, picker.file_button, file) == ""
    layer = picker.layers.currentLayer()
    assert counted(panel) == f"2 customers, 1.5 MVA in {LAST_YEAR}"
    press(panel, picker.file_button, file)
    assert picker.layers.currentLayer() is layer


def test_a_workbook_asks_for_its_sheet_and_is_drawn(panel, tmp_path, monkeypatch):
    book = tmp_path / "town.xlsx"
    for mode, table in zip((None, "update"), write_two_tables(tmp_path)):
        gdal.VectorTranslate(str(book), str(table), format="XLSX", accessMode=mode)
    offered = []
    monkeypatch.setattr(dialogs, "one_of", lambda *asked: offered.append(asked[-1]) or asked[-1][0])
    press(panel, panel.form.sites.pickers[0].file_button, book)
    press(panel, panel.form.customers.pickers[0].file_button, book)
    assert offered == [["sites", "customers"], ["customers", "sites"]]
    assert counted(panel, panel.form.sites_label) == "2 existing, 51.5 MVA; 3 candidates"
    wait_until(lambda: not panel.table_drawer.busy)
    assert sorted(layer.featureCount() for layer in drawings().values()) == [5, 600]


def test_a_file_is_not_suggested_for_a_second_role(panel, tmp_path):
    (tmp_path / "substation loads.csv").write_text(TEXT)
    press(panel, panel.form.sites.pickers[0].file_button, tmp_path / "substation loads.csv")
    panel.form.refresh_layers()
    assert panel.form.customers.pickers[0].layers.currentLayer() is None


def test_a_file_that_is_no_layer_is_refused_by_name(panel, tmp_path):
    (tmp_path / "letter.docx").write_bytes(b"\x00\x01 no layer")
    said = press(panel, panel.form.customers.pickers[0].file_button, tmp_path / "letter.docx")
    assert "letter.docx" in said
    assert "fault of its own" not in said
    assert not QgsProject.instance().mapLayers()
