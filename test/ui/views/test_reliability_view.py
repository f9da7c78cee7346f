"""The reliability on the Result tab, and the map of who is worst served."""

import subprocess
from itertools import combinations

import pytest

from substation_planner.core import load_study
from substation_planner.ui.maps.outage_layers import LOOKS
from substation_planner.ui.maps.reliability_styles import SAIDI_COLOURS, class_edges
from support.colour_vision import VISIONS, difference, lab
from support.driving import cells, choose, plan, press, ticked_roles
from support.lines import study_with_lines
from support.studies import write_study

QUESTION = "How reliable is the supply?"


def test_a_plan_has_its_reliability_before_and_after_in_the_same_classes(panel, tmp_path):
    design = {"works": "switching"}
    result = plan(panel, study_with_lines(tmp_path / "in", feeder_design=design))
    tab, points = panel.result_tab, result.layers()["supply_points"]
    choose(panel, tab.questions.box, QUESTION)
    assert cells(tab.reliability.indices)[2][:2] == ["SAIDI (minutes a year)", "20.4"]
    assert tab.reliability.worst_point.text().endswith("is L5, on B, with 30.0 minutes.")
    assert "counts as one customer" in tab.reliability.note.text()
    assert {"supply_points", "sections", "open_points"} <= ticked_roles(panel)
    classes = [x.label() for x in points.renderer().categories()]
    choose(panel, tab.themes, "Worst served before the plan")
    assert "saidi_before_min" in points.renderer().classAttribute()
    assert [x.label() for x in points.renderer().categories()] == classes
    press(panel, tab.export_button, tmp_path / "map.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "map.pdf", "-"], text=True)
    # L5 has 30 minutes, and the others 18.
    assert all(x in text for x in ("Under 20 minutes", "20 to 40 minutes", "Tie, normally open"))
    assert "40 to 60 minutes" not in text

    press(panel, tab.reliability.compare_button)
    assert tab.runs.currentText() == "2. Compare the backfeed on"
    assert tab.reliability.options.columnCount() == 4 and tab.reliability.compare_button.isHidden()


@pytest.mark.parametrize(
    ("network", "first"),
    [({}, 20), ({"repair_hours": 24}, 100), ({"failures_per_km_year": 0.01}, 2)],
)
def test_the_classes_follow_the_assumed_failures(tmp_path, network, first):
    file = write_study(tmp_path, [(1, 1, 4)], [(0, 0, "15", "")], network=network)
    assert class_edges(load_study(file))[0] == pytest.approx(first)


@pytest.mark.parametrize("vision", VISIONS)
def test_the_colours_suit_every_reader(vision):
    lightness = [lab(colour, vision)[0] for colour in SAIDI_COLOURS]
    assert all(one - other > 5 for one, other in zip(lightness, lightness[1:]))
    solid = [x.colour for x in LOOKS.values() if x.width > 0.5 and "Moved" not in x.label]
    assert min(difference(*pair, vision) for pair in combinations(solid, 2)) > 15
