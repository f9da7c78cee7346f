"""Fifty runs in one process: pyproj in a reused thread would crash QGIS well before the end."""

import gc

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from robot import FOLDER, message, open_panel, pause, perform, press


def fifty_runs():
    panel, project = open_panel(), QgsProject.instance()
    press(panel, panel.study_bar.open_button, FOLDER / "study/study.json")
    inputs, folders = set(project.mapLayers()), set()
    for _ in range(50):
        press(panel, panel.run_bar.plan_button)
        assert panel.session.result, message()
        folders.add(panel.session.result.folder)
        assert len(project.mapLayers()) == len(inputs) + 9
        project.layerTreeRoot().removeChildNode(project.layerTreeRoot().findGroups()[0])
        pause(0.02)
    pause(0.5)
    gc.collect()
    alive = {
        x.id() for x in gc.get_objects() if isinstance(x, QgsVectorLayer) and not sip.isdeleted(x)
    }
    assert len(folders) == 50
    assert alive == set(project.mapLayers()) == inputs
    assert not QgsApplication.taskManager().countActiveTasks()


perform(fifty_runs)
