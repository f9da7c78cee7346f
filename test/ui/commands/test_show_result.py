"""What the map and the message bar show when work is done."""

import pytest
from qgis.core import Qgis, QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize

from support.driving import layer_named, open_study, press
from support.studies import write_study

SITES = [(0, 0, "31.5", "")]


@pytest.mark.parametrize(
    ("last_mva", "level", "title"),
    [
        (5, Qgis.MessageLevel.Success, "Remarks (1)"),
        (-5, Qgis.MessageLevel.Warning, "Warnings (1), Remarks (1)"),
    ],
)
def test_only_a_real_warning_turns_a_success_yellow(panel, tmp_path, last_mva, level, title):
    open_study(panel, write_study(tmp_path / "in", [(0, 1, 4), (2, 1, last_mva)], SITES))
    said = press(panel, panel.run_bar.plan_button)
    assert panel.iface.messageBar().currentItem().level() == level
    assert ("left out" in said, "catalogue" in said) == (last_mva < 0, False)
    assert "31.5 MVA are not in the catalogue" in panel.session.result.plan.warnings[-1]
    assert "31.5 MVA are not in the catalogue" in panel.result_tab.warnings.text()
    assert panel.result_tab.warnings.parent().parent().title() == title


def test_a_preview_paints_each_load_point(panel, tmp_path):
    open_study(panel, write_study(tmp_path / "in", [(0, 1, 4), (2, 3, 5)], SITES))
    press(panel, panel.form.preview_button)
    layer = layer_named("Load points")
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(200, 200))
    settings.setExtent(layer.extent().buffered(500))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    places = (settings.mapToPixel().transform(x.geometry().asPoint()) for x in layer.getFeatures())
    shades = [job.renderedImage().pixelColor(int(x.x()), int(x.y())).lightness() for x in places]
    assert len(shades) == 2
    assert max(shades) < 128
