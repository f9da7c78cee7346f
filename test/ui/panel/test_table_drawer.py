"""A chosen table is drawn where a run will take its rows to be, and is itself left alone."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject

from substation_planner.ui.maps.drawn_tables import drawings, remove_drawings
from substation_planner.ui.sources import table_points
from support.driving import counted, message, pick, press, wait_until

TABLE = "Sites of 2026\nname;X;Y\nCentro;-8,42412;41,54833\nReal;-8,44251;41,55807\n"
PLACES = [("Centro", -8.42412, 41.54833), ("Real", -8.44251, 41.55807)]


def drawn(panel):
    """The name, longitude and latitude of every drawn point."""
    wait_until(lambda: not panel.table_drawer.busy)
    found = []
    for layer in drawings().values():
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        to_degrees = QgsCoordinateTransform(layer.crs(), degrees, QgsProject.instance())
        for row in layer.getFeatures():
            point = to_degrees.transform(row.geometry().asPoint())
            found.append((row["name"], round(point.x(), 5), round(point.y(), 5)))
    return found


@pytest.fixture
def picker(panel, tmp_path):
    (tmp_path / "s.csv").write_text(TABLE)
    picker = panel.form.sites.pickers[0]
    pick(picker, tmp_path / "s.csv", name="Plots")
    return picker


def test_a_drawing_follows_the_fields_and_goes_with_its_table(panel, picker, tmp_path):
    assert drawn(panel) == PLACES
    (layer,) = drawings().values()
    assert (layer.name(), layer.providerType()) == ("Plots (positions)", "ogr")
    assert layer.crs().authid() == "EPSG:32629"
    panel.form.refresh_layers()
    assert picker.layers.findText(layer.name()) < 0

    picker.form.editors["x_field"].set("Y")
    picker.form.editors["y_field"].set("X")
    assert drawn(panel) == [(name, y, x) for name, x, y in PLACES]
    picker.form.editors["y_field"].set(None)
    assert drawn(panel) == []
    picker.form.editors["x_field"].set("X")
    picker.form.editors["y_field"].set("Y")
    assert drawn(panel) == PLACES
    assert not picker.layers.currentLayer().crs().isValid()
    picker.layers.setLayer(None)
    assert drawn(panel) == []
    assert (tmp_path / "s.csv").read_text() == TABLE


def test_a_reopened_project_keeps_its_one_drawing(panel, picker, tmp_path):
    drawn(panel)
    project = QgsProject.instance()
    ids = set(project.mapLayers())
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    assert (drawn(panel), set(project.mapLayers())) == (PLACES, ids)


def test_a_project_saved_without_drawings_keeps_its_map_and_its_layout(panel, tmp_path):
    (tmp_path / "c.csv").write_text("lon,lat,kva\n-8.42412,41.54833,900\n-8.44251,41.55807,900\n")
    (tmp_path / "s.csv").write_text("name,lon,lat,installed_mva\nA,-8.43412,41.54833,20\n")
    pick(panel.form.customers.pickers[0], tmp_path / "c.csv")
    pick(panel.form.sites.pickers[0], tmp_path / "s.csv")
    points = sorted(drawn(panel))
    panel.form.parts["solver"].editors["generations"].set(2)
    press(panel, panel.run_bar.plan_button)
    remove_drawings(list(drawings()))
    press(panel, panel.result_tab.export_button, tmp_path / "map.svg")
    project = QgsProject.instance()
    project.write(str(tmp_path / "p.qgs"))
    project.read(str(tmp_path / "p.qgs"))
    assert sorted(drawn(panel)) == points
    assert not any(project.layerTreeRoot().findLayer(x).isVisible() for x in drawings().values())
    assert "is saved" in press(panel, panel.result_tab.export_button, tmp_path / "map.svg")
    assert len(project.layoutManager().printLayouts()) == 1


def test_existing_substations_and_candidates_look_different(panel, tmp_path):
    rows = ["name,lon,lat,installed,remark", "A,-8.42,41.54,2x20,old", "B,-8.44,41.55,,meadow"]
    (tmp_path / "s.csv").write_text("\n".join(rows))
    picker = panel.form.sites.pickers[0]
    pick(picker, tmp_path / "s.csv")

    def looks(field):
        picker.form.editors["installed_field"].set(field)
        assert len(drawn(panel)) == 2
        (layer,) = drawings().values()
        categories = layer.renderer().categories()
        assert len({x.symbol().symbolLayer(0).shape() for x in categories}) == len(categories)
        labels = {x.value(): x.label() for x in categories}
        return [labels[row[layer.renderer().classAttribute()]] for row in layer.getFeatures()]

    assert looks("installed") == ["Existing substation", "Candidate site"]
    assert looks(None) == ["Candidate site"] * 2
    assert looks("remark") == ["Site"] * 2  # which cannot be read as transformers


def test_a_large_table_is_thinned_but_keeps_its_strays(panel, tmp_path, monkeypatch):
    monkeypatch.setattr(table_points, "_MOST_POINTS", 10)
    rows = [f"{-8.4 if n != 13 else -3.7},{41.5 + n / 1000},9" for n in range(40)]
    (tmp_path / "c.csv").write_text("\n".join(["lon,lat,kva", *rows]))
    pick(panel.form.customers.pickers[0], tmp_path / "c.csv", name="C")
    points = drawn(panel)
    assert ("", -3.7, 41.513) in points
    assert 11 <= len(points) <= 14
    assert [x.name() for x in drawings().values()] == ["C (positions of 1 row in 4)"]


def test_metres_are_drawn_only_once_their_crs_is_chosen(panel, tmp_path):
    (tmp_path / "c.csv").write_text("x,y,kva\n500000,0,900\n")
    picker = panel.form.customers.pickers[0]
    pick(picker, tmp_path / "c.csv")
    assert drawn(panel) == []
    assert "choose their CRS" in picker.guesses.text()
    assert "Choose its CRS" in counted(panel)
    picker.form.editors["crs"].set("EPSG:32633")
    assert drawn(panel) == [("", 15, 0)]  # the zone's central meridian, on the equator
    assert "choose their CRS" not in picker.guesses.text()


@pytest.mark.parametrize(
    ("own_crs", "expected"), [("", ["EPSG:32737", "EPSG:32629"]), ("EPSG:3763", ["EPSG:3763"] * 2)]
)
def test_mending_swapped_fields_mends_the_map_too(panel, tmp_path, own_crs, expected):
    project, picker = QgsProject.instance(), panel.form.customers.pickers[0]
    project.setCrs(QgsCoordinateReferenceSystem(own_crs))
    panel.iface.mapCanvas().setDestinationCrs(project.crs())
    (tmp_path / "c.csv").write_text("x,y,kva\n41.54833,-8.42412,900\n41.55807,-8.44251,900\n")
    pick(picker, tmp_path / "c.csv")
    drawn(panel)
    swapped_crs = project.crs().authid()
    panel.messages.error("X and Y seem to be swapped.")
    picker.form.editors["x_field"].set("y")
    picker.form.editors["y_field"].set("x")
    drawn(panel)
    assert [swapped_crs, project.crs().authid()] == expected
    assert message(panel) == ""
