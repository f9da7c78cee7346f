"""What the reports' maps show, and that their labels hide nothing."""

import re
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import shapely

from substation_planner.core import run_study
from substation_planner.core.outputs.report.svg_ground import ground
from substation_planner.core.outputs.report.svg_labels import Label, placed_labels
from substation_planner.core.outputs.report.svg_page import Page
from support.context_layers import in_metres, layer_of
from support.studies import CRS
from support.two_substations import two_substations


def maps_of(study, folder):
    """Return the map of the need and that of the plan."""
    run_study(study, folder / "out")
    page = (folder / "out/report.html").read_text(encoding="utf-8")
    return [ElementTree.fromstring(x) for x in re.findall("<svg viewBox.*?</svg>", page, re.DOTALL)]


def texts(drawing, kind=None):
    return [x.text for x in drawing.iter("text") if x.get("class") == kind]


def box_of(text):
    """The room of a line in a common sans-serif font, whose letters average 0.6 of its size."""
    size = 10 if re.search("unbuilt|place", text.get("class")) else 12
    width, x, y = 0.6 * size * len(text.text), float(text.get("x")), float(text.get("y"))
    left = x - width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
    return shapely.box(left, y - 0.8 * size, left + width, y + 0.2 * size)


def test_the_maps_show_the_place_and_the_decisions(tmp_path):
    boxes = in_metres([shapely.box(x, -1, x + 6, 4) for x in (-1, 5)])
    wards = gpd.GeoDataFrame({"code": ["W1", "W2"], "name": ["Sé & <b>", None]}, geometry=boxes)
    wards.set_crs(CRS).to_file(tmp_path / "wards.gpkg")
    study = two_substations(
        tmp_path,
        site_columns={"name": ["<North>", "East", "Mill"]},
        sites={"name_field": "name"},
        staging=True,
        domains={"method": "polygons", "source": "wards.gpkg", "id_field": "code", "max_mva": 11},
        streets=layer_of(tmp_path / "streets.gpkg", [(0, 0), (9, 0)]),
        barriers=layer_of(tmp_path / "barriers.gpkg", [(7, 2), (7, 3)]),
    )
    need, plan = maps_of(study, tmp_path)
    # North carries 16.94 MVA in 2031, against a limit of 16.
    assert texts(need, "name kept") == ["<North>: 2031", "East"]
    assert texts(plan, "name") + texts(plan, "name decision") == ["<North>", "+10 MVA, 2031"]
    assert texts(plan, "name unbuilt") == ["Mill"]
    assert texts(need, "name place") == texts(plan, "name place") == ["Sé & <b>"]
    title, *legend, _ = texts(plan)
    assert title.endswith("in 2033")
    sites = ["To expand", "Existing substation", "Considered, not built"]
    assert legend == [*sites, "Street", "Barrier", "Ward", "Customer", "Feeder"]
    assert plan.find("path[@class='customer']").get("d").count("M") == 3


def test_a_retirement_is_labelled_with_its_year(tmp_path):
    study = two_substations(tmp_path, site_rules={"S2": {"rule": "retired"}}, staging=True)
    _, plan = maps_of(study, tmp_path)
    assert "retire, 2030" in texts(plan, "name decision")
    assert "To retire" in texts(plan)


def test_the_legend_leaves_out_what_lies_beyond_the_map():
    far = shapely.box(5000, 5000, 6000, 6000)
    shapes = {"streets": far.exterior, "barriers": far, "wards": far}
    layers = {name: gpd.GeoDataFrame(geometry=[shape]) for name, shape in shapes.items()}
    assert ground(Page(shapely.points([(0, 0), (900, 900)])), layers) == ([], {})
    assert [*ground(Page([far]), layers)[1].values()] == ["Street", "Barrier", "Ward"]


@pytest.mark.parametrize("seed", range(3))
def test_in_a_crowd_no_label_hides_another_or_a_site_and_every_decision_is_given(seed):
    places = np.random.default_rng(seed).uniform((250, 50), (650, 400), (45, 2))
    labels = [Label(f"Substation of ward {n}", f"+{n} MVA, 2030") for n in range(25)]
    labels += [Label(f"Plot {n}", is_faint=True) for n in range(20)]
    wards = [(f"Ward {x}", shapely.box(x, 0, x + 150, 450)) for x in range(0, 900, 150)]
    parts, key = placed_labels(places, labels, 450, wards)
    drawing = ElementTree.fromstring(f"<svg>{''.join(parts)}</svg>")
    boxes = np.array([box_of(x) for x in drawing.findall("text")])
    assert shapely.intersects(boxes, boxes[:, None]).sum() == len(boxes)
    assert shapely.distance(boxes, shapely.points(places)[:, None]).min() > 4
    assert shapely.box(0, 0, 900, 450).contains(shapely.union_all(boxes))
    assert len(texts(drawing, "name place")) == 6
    assert 0 < len(key) < 25
    given = texts(drawing, "name decision") + [text.split(": ")[1] for text in key.values()]
    assert sorted(given) == sorted(label.decision for label in labels[:25])
    assert sorted(map(int, texts(drawing, "name kept"))) == list(range(1, len(key) + 1))
