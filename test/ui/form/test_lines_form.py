"""The existing lines, their switches and their conductors on the Study tab."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from substation_planner.core import load_study
from substation_planner.ui.views.conductor_dialog import ConductorDialog
from support.driving import cells, choose, counted, open_study, pick, press
from support.lines import CONDUCTORS, course, edit_study, study_with_lines
from support.studies import write_layer, write_study


def shown(form):
    return [x for x in form.findChildren(QComboBox) if QWidget.isVisibleTo(x, form)]


def in_dialog(panel, work):
    """Open the dialog of the conductors, do `work` in it, and return whether OK closed it."""
    outcome = []

    def act():
        dialog = panel.findChildren(ConductorDialog)[-1]
        try:
            work(dialog)
            dialog.accept()
            outcome.append(dialog.problem.text() if dialog.isVisible() else "")
        finally:
            if dialog.isVisible():
                dialog.reject()

    QTimer.singleShot(0, act)
    press(panel, panel.form.lines.conductors_button)
    return outcome[0]


@pytest.fixture
def unknown(panel, tmp_path):
    """Lines of 3 km of "Rabbit", 1 km of "Dog", 2 km of "THIN" and 1 km with no conductor."""
    file = study_with_lines(tmp_path / "study")
    spans = [course((0, n), (km, n)) for n, km in enumerate((1, 3, 2, 1))]
    write_layer(tmp_path / "study/own.gpkg", spans, type=["Dog", "Rabbit", "THIN", ""])
    keys = dict.fromkeys(("id_field", "open_field", "from_field", "to_field", "feeder_field"))
    open_study(panel, edit_study(file, "lines", source="own.gpkg", conductor_field="type", **keys))
    assert counted(panel, panel.form.lines.label) == (
        "4 lines, 7.0 km\n⚠ Unknown conductors: 3, on 5.0 km."
    )
    return panel.form.lines


def test_without_lines_there_is_one_more_row_and_the_study_is_as_before(panel, tmp_path):
    study_with_lines(tmp_path / "lines")
    open_study(panel, write_study(tmp_path / "study", [(1, 1, 1)], [(0, 0, "15", "")]))
    form, before = panel.form, panel.form.state()
    assert shown(form.lines) == [form.lines.picker.layers]
    assert not before.keys() & {"lines", "switches", "feeder_design"}

    pick(form.lines.picker, tmp_path / "lines/lines.gpkg")
    works = form.feeders.settings.editors["works"]
    assert works.widget in shown(form.lines)
    assert form.feeders.is_on.isChecked() and not form.feeders.is_on.isEnabled()
    works.set("switching")
    form.lines.picker.layers.setLayer(None)
    assert form.state() == before
    form.feeders.is_on.click()
    assert "works" not in form.state()["feeder_design"]


def test_lines_and_switches_are_saved_with_the_project_and_the_study(panel, tmp_path):
    file = study_with_lines(tmp_path / "study", switches=True, feeder_design={"works": "switching"})
    edit_study(file, "lines", conductor_names={"old": "thin"}, snap_m=2.5, reach_m=80)
    edit_study(file, "switches", states={"1": "closed"}, kinds={"switch": "fuse"})
    open_study(panel, file)
    project = QgsProject.instance()
    assert project.write(str(tmp_path / "project.qgs"))
    project.clear()
    assert "lines" not in panel.form.state() and panel.form.feeders.is_on.isEnabled()
    assert project.read(str(tmp_path / "project.qgs"))
    press(panel, panel.study_bar.save_button, tmp_path / "saved.json")

    def settings(study):
        layers = (study.lines, *study.switches)
        return [{**vars(x), "crs": None, "layer": None} for x in layers], study.feeder_design

    assert settings(load_study(tmp_path / "saved.json")) == settings(load_study(file))


def test_an_unclear_state_is_asked_for_and_forgotten_with_its_field(panel, tmp_path):
    open_study(panel, study_with_lines(tmp_path / "study"))
    places = [course((0, 0)), course((1, 0))]
    write_layer(tmp_path / "own.gpkg", places, status=[1, 0], said=["open", "closed"])
    picker = panel.form.lines.switches.pickers[0]
    pick(picker, tmp_path / "own.gpkg")
    picker.form.editors["open_field"].set("status")
    assert list(picker.codes) == [("states", "0"), ("states", "1")]
    choose(panel, picker.codes["states", "0"], "Open")
    assert panel.form.state()["switches"][0]["states"] == {"0": "open"}
    picker.form.editors["open_field"].set("said")
    assert not picker.codes and "states" not in panel.form.state()["switches"][0]


def test_conductors_are_mapped_or_added(panel, unknown):
    assert "Match the conductors" in press(panel, panel.run_bar.plan_button)

    def add_one(dialog):
        assert cells(dialog.table)[0][:2] == ["Rabbit", "3.00"]
        assert set(dialog.choices) == {"Rabbit", "Dog", ""}
        choose(panel, dialog.choices["Dog"], "Add it to the catalogue")

    assert "row 3, R" in in_dialog(panel, add_one)
    assert panel.form.conductors.state() == CONDUCTORS

    def match_all(dialog):
        add_one(dialog)
        for column, text in enumerate(("0.27", "0.35", "300"), 1):
            dialog.catalogue.table.item(2, column).setText(text)
        choose(panel, dialog.choices["Rabbit"], "thin")
        assert dialog.status.text().startswith("Names still to match: 1, on 1.0 km.")
        choose(panel, dialog.choices[""], "thick")

    assert in_dialog(panel, match_all) == ""
    assert counted(panel, unknown.label) == "4 lines, 7.0 km"
    state = panel.form.state()
    assert state["lines"]["conductor_names"] == {"Rabbit": "thin", "": "thick"}
    assert list(state["conductors"][2].values()) == ["Dog", 0.27, 0.35, 300, 0, True]
    assert not unknown.conductors_button.isHidden()


def test_the_catalogue_is_loaded_from_a_table(panel, unknown, tmp_path):
    (tmp_path / "cables.csv").write_text(
        "code;r0_ohm_km;r_ohm_km;x_ohm_km;amps\n"
        "rabbit;1,1;0,543;0,37;185\nDog;0,9;0,273;0,35;278\nthin;1;0,61;0,4;210\n"
    )

    def load(dialog):
        press(panel, dialog.source.file_button, tmp_path / "cables.csv")
        assert dialog.source.form.editors["resistance_field"].widget.font().italic()
        dialog.load_button.click()
        assert "Conductors without a price: 2." in dialog.status.text()
        dialog.catalogue.table.item(3, 4).setText("28000")

    assert in_dialog(panel, load) == ""
    assert [list(row.values()) for row in panel.form.conductors.state()] == [
        ["thin", 0.61, 0.4, 210, 20_000],
        ["thick", 0.2, 0.3, 450, 30_000],
        ["rabbit", 0.543, 0.37, 185, 0, True],
        ["Dog", 0.273, 0.35, 278, 28_000],
    ]
    assert counted(panel, unknown.label).endswith("conductors: 1, on 1.0 km.")


def test_the_examples_give_way_to_a_table_only_once_it_has_a_price(panel, unknown, tmp_path):
    (tmp_path / "cables.csv").write_text("name,r,x,amps\nDog,0.273,0.35,278\n")
    panel.form.conductors.restore(None)
    counted(panel, unknown.label)

    def load(dialog):
        press(panel, dialog.source.file_button, tmp_path / "cables.csv")
        dialog.load_button.click()
        assert "48-AL1" in dialog.status.text() and dialog.without_examples.isHidden()
        dialog.catalogue.table.item(4, 4).setText("28000")

    assert in_dialog(panel, load) == ""
    assert [row["name"] for row in panel.form.conductors.state() if "obsolete" not in row] == [
        "Dog"
    ]
