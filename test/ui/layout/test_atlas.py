"""What the pages of an atlas say, and how it is drawn while the window stays alive."""

import re
from datetime import date
from unittest import mock

import pytest
from pyproj import Transformer
from qgis.core import QgsProject

from substation_planner.ui.common import dialogs
from substation_planner.ui.layout import export
from support.driving import choose, message, open_study, plan, press, wait_until
from support.printing import exported_pages, item_on, last_layout, legend_on
from support.studies import CRS, ORIGIN, write_study
from support.two_substations import two_substations


@pytest.fixture
def atlas(panel, tmp_path):
    """S1 passes its 16 MVA in 2031, and gets 10 MVA more for 100,000. S3 is not built."""
    two_substations(tmp_path / "in", staging=True)
    plan(panel, tmp_path / "in/study.json")
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    (tmp_path / "out").mkdir()
    return panel


def start_export(panel, file, stage):
    with mock.patch.object(dialogs, "file_to_save", return_value=file):
        panel.result_tab.export_button.click()
    reached = []
    panel.run_bar.bar.valueChanged.connect(
        lambda _: reached.append(panel.run_bar.status.text().startswith(stage))
    )
    while not any(reached):
        assert panel.run_bar.busy
        panel.run_bar._step()


def test_each_substation_has_its_year_cost_place_headroom_and_outages(atlas, tmp_path):
    overview, first, second = pages = exported_pages(atlas, tmp_path / "a.pdf")
    for number, page in enumerate(pages, 1):
        assert f"{date.today()} · Page {number} of 3" in page
    assert "+10 MVA, 2031" in overview
    assert "1 S1 2×10 10 2031 20.5 68% 2" in overview and "2 S2 10 – – 5.9 59% 3" in overview
    assert re.search("Considered, not built.* S3 500,000", overview)
    # It may carry 80% of 30 MVA, and keeps 20 MVA without its largest unit.
    assert re.search(r"2031 100,000 \w* ?20.5 MVA, 68% 3.5 MVA -0.5 MVA", first)
    longitude, latitude = Transformer.from_crs(CRS, 4326, always_xy=True).transform(*ORIGIN)
    assert "east 500000, north 5000000" in first
    assert f"latitude {latitude:.5f}, longitude {longitude:.5f}" in first
    assert re.search(r"Dark if all of it fails[^\d]* 20.5 MVA", first)
    assert "no works" in second
    assert item_on(0, "locator") is None
    assert item_on(2, "locator").overview().linkedMap() is item_on(2, "map")
    assert len({page.rect().width() for page in last_layout().pageCollection().pages()}) == 1


def test_a_legend_has_only_what_is_on_its_page_in_the_pages_colours(atlas, tmp_path):
    exported_pages(atlas, tmp_path / "a.pdf")
    assert {"Existing substation", "To expand", "Considered, not built"} <= legend_on(0).keys()
    assert "To build" not in legend_on(0)
    assert "Existing substation" in legend_on(2) and "To expand" not in legend_on(2)
    for page, area in enumerate(atlas.session.result.layers()["service_areas"].getFeatures(), 1):
        assert legend_on(page)["Its service area"].color().name() == area["colour"].lower()


def test_a_substation_with_no_land_of_its_own_is_shown_in_its_town(panel, tmp_path):
    """Each substation takes one of two loads that stand on the same spot."""
    sites = [(0, 0, "15", ""), (2, 0, "15", "")]
    plan(panel, write_study(tmp_path / "in", [(1, 0, 9), (1, 0, 9)], sites))
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    assert len(exported_pages(panel, tmp_path / "a.pdf")) == 3
    assert all(item_on(page, "map").extent().width() < 5000 for page in (1, 2))


def test_a_run_that_only_finds_the_need_has_an_atlas_too(panel, tmp_path):
    two_substations(tmp_path)
    open_study(panel, tmp_path / "study.json")
    press(panel, panel.run_bar.needs_button)
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    overview, first, _ = exported_pages(panel, tmp_path / "a.pdf")
    assert "1 S1 20 20.5 2031 2029 2033 2" in overview and "over limit 2031" in overview
    assert "Over its limit later" in legend_on(0)
    # In 2031 S1 carries 14 × 1.1² MVA. It may carry 16, and 10 without its largest unit.
    assert "2031 16.9 -0.9 -6.9" in first and "east 500000, north 5000000" in first


@pytest.mark.parametrize("loads", [30, 140])
def test_a_long_table_stays_on_its_page_or_moves_whole_and_is_spread_evenly(panel, tmp_path, loads):
    places = [(n % 12 / 4, n // 12 / 4 + 0.1, 0.05) for n in range(loads)]
    plan(panel, write_study(tmp_path / "in", places, [(0, 0, "15", "")]))
    choose(panel, panel.result_tab.pages, "Atlas, A4")
    pages = exported_pages(panel, tmp_path / "a.pdf")
    rows = [len(re.findall(r"L\d+ \S+ 0\.05 ", page)) for page in pages[1:]]
    assert sum(rows) == loads
    assert rows == (
        [30] if loads == 30 else [0, pytest.approx(70, abs=3), pytest.approx(70, abs=3)]
    )
    assert f"Page {len(pages)} of {len(pages)}" in pages[-1]


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        ("a.pdf", "Laying"),
        ("a.pdf", "Drawing page 2"),
        ("a.pdf", "Geo"),
        ("a.png", "Drawing page 3"),
    ],
)
def test_cancel_leaves_the_older_file_and_no_other(atlas, tmp_path, name, stage):
    file = tmp_path / "out" / name
    file.write_text("older")
    start_export(atlas, file, stage)
    assert not atlas.result_tab.isEnabled()
    atlas.run_bar.cancel_button.click()
    wait_until(lambda: not atlas.run_bar.busy)
    assert message(atlas) == "Cancelled. Nothing was written."
    assert [x.read_text() for x in file.parent.iterdir()] == ["older"]
    assert atlas.result_tab.isEnabled()


def test_further_pages_replace_older_files_only_if_the_user_agrees(atlas, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "replace_pages", ask := mock.Mock(side_effect=[False, True]))
    out, button = tmp_path / "out", atlas.result_tab.export_button
    for name in ("a_3.svg", "a_4.svg"):
        (out / name).write_text("older")
    assert press(atlas, button, out / "a.svg") == "Cancelled. Nothing was written."
    assert [x.read_text() for x in out.iterdir()] == ["older"] * 2
    assert "is saved" in press(atlas, button, out / "a.svg")
    assert [call.args[1] for call in ask.call_args_list] == [[out / "a_3.svg"]] * 2
    is_older = {x.stem: x.read_bytes() == b"older" for x in out.iterdir()}
    assert is_older == {"a": False, "a_2": False, "a_3": False, "a_4": True}


def test_a_full_disk_at_the_last_image_keeps_every_older_one(atlas, tmp_path, monkeypatch):
    def copy(source, target):
        target.write_text("half")
        if source.name == "page_3.svg":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(export.shutil, "copyfile", copy)
    file = tmp_path / "out/a.svg"
    file.write_text("older")
    assert "No space left" in press(atlas, atlas.result_tab.export_button, file)
    assert [x.read_text() for x in file.parent.iterdir()] == ["older"]


@pytest.mark.parametrize("removed", ["layer", "layout", "project"])
def test_removing_what_is_being_drawn_ends_the_export(atlas, tmp_path, removed):
    project = QgsProject.instance()
    start_export(atlas, tmp_path / "out/a.pdf", "Drawing page 2")
    if removed == "layer":
        project.removeMapLayer(atlas.session.result.layers()["feeders"])
    elif removed == "layout":
        project.layoutManager().clear()
    else:
        project.clear()
    wait_until(lambda: not atlas.run_bar.busy)
    assert removed == "project" or f"{removed} was" in message(atlas)
    assert not list((tmp_path / "out").iterdir())
    assert atlas.result_tab.isEnabled()
