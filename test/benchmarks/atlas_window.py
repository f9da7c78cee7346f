"""Inside QGIS: the longest pause of a Python timer, from Export map to the saved atlas."""

import json
import time

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from robot import FOLDER, choose, message, open_panel, open_tab, pause, perform, press, screenshot


def measure():
    panel, beats, rows = open_panel(), [], []
    view = panel.result_tab
    open_tab(panel, "Result")
    press(panel, view.open_button, FOLDER / "porto/plan.json")
    screenshot("porto.png")  # which waits until the map is drawn
    heart = QTimer()
    heart.timeout.connect(lambda: beats.append((time.perf_counter(), time.thread_time())))
    heart.start(5)
    for name in ("Atlas, A4", "Atlas, A3"):
        choose(panel, view.pages, name)
        beats.clear()
        press(panel, view.export_button, FOLDER / f"{name}.pdf")
        pause(0.2)
        assert "is saved" in message(), message()
        layout = QgsProject.instance().layoutManager().printLayouts()[-1]
        pages, seconds = layout.pageCollection().pageCount(), beats[-1][0] - beats[0][0]
        rows.append((name, pages, seconds, *np.diff(beats, axis=0).max(axis=0)))
    (FOLDER / "atlas.json").write_text(json.dumps(rows))


perform(measure)
