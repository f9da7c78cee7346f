import re
from itertools import combinations

import numpy as np
import pytest
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QRectF

from substation_planner.ui.layout.content import Page
from substation_planner.ui.layout.map_frame import add_map
from substation_planner.ui.layout.map_view import MapView, PanelChoices
from support.driving import choose, plan
from support.printing import exported_text, item_on, last_layout
from support.studies import ORIGIN, write_study


@pytest.mark.parametrize("theme", ["Substation", "If nothing is done"])
def test_every_substation_of_a_dense_centre_has_a_label_that_hides_nothing(panel, tmp_path, theme):
    places = [*np.random.default_rng(1).normal(0, 1.5, (22, 2)), (-9, -7), (9, 7)]
    loads = [(x + 0.02, y, 4 + 4 * (n % 3 == 0)) for n, (x, y) in enumerate(places) for _ in "ab"]
    file = write_study(tmp_path, loads, [(*xy, "15", "") for xy in places])
    sites = tmp_path / "sites.csv"
    sites.write_text(sites.read_text().replace("\nS", "\nThe old harbour substation "))
    result = plan(panel, file)
    choose(panel, panel.result_tab.themes, theme)
    choose(panel, panel.result_tab.pages, "One page, A4")
    exported_text(panel, tmp_path / "map.pdf")

    exporter, settings = QgsLayoutExporter(last_layout()), QgsLayoutExporter.PdfExportSettings()
    exporter.exportToPdf(str(tmp_path / "again.pdf"), settings)
    frame = item_on(0, "map")
    drawn = exporter.labelingResults()[frame.uuid()].labelsWithinRect(frame.extent())
    boxes = [label.labelRect for label in drawn if not label.isUnplaced]
    assert len(boxes) == len(places)
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    marker_m = 1.5 * frame.scale() / 1000
    for site in result.plan.substations:
        assert not any(x.buffered(marker_m).contains(QgsPointXY(site.x, site.y)) for x in boxes)


def test_the_scale_bar_and_the_north_arrow_move_off_a_substation(panel, tmp_path):
    sites = [(0, 0, "15", ""), (9, 9, "15", "")]
    result = plan(panel, write_study(tmp_path, [(1, 1, 4), (8, 8, 4)], sites))
    view = MapView(QgsProject.instance(), result, result.layers(), PanelChoices())
    layout, extent = QgsPrintLayout(view.project), QgsRectangle(*ORIGIN - 500, *ORIGIN + 9500)
    layout.initializeDefaults()
    list(add_map(layout, view, Page("", "", extent, [], []), QRectF(0, 0, 100, 100)))
    # The substations are 5 mm from the bottom left corner and from the top right one.
    assert layout.itemById("scale_bar").sceneBoundingRect().left() > 5 + 2
    assert layout.itemById("north_arrow").sceneBoundingRect().right() < 95 - 2
    sip.delete(layout)


def test_no_grid_number_overhangs_a_corner(panel, tmp_path):
    result = plan(panel, write_study(tmp_path, [(1, 1, 4)], [(0, 0, "15", "")]))
    view = MapView(QgsProject.instance(), result, result.layers(), PanelChoices())
    layout = QgsPrintLayout(view.project)
    layout.initializeDefaults()
    # Grid lines are 5 km apart, and two of them cross 0.5 mm from the top left corner.
    extent = QgsRectangle(*ORIGIN + (-50, -10_950), *ORIGIN + (10_950, 50))
    list(add_map(layout, view, Page("", "", extent, [], []), QRectF(20, 20, 110, 110)))
    settings = QgsLayoutExporter.SvgExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    QgsLayoutExporter(layout).exportToSvg(str(tmp_path / "map.svg"), settings)
    sip.delete(layout)
    numbers = re.findall(r">(\d{6,})\s*<", (tmp_path / "map.svg").read_text(encoding="utf-8"))
    assert sorted(numbers) == ["4990000", "4995000", "505000", "510000"]
