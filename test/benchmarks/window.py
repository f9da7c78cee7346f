"""Inside QGIS: the longest pause of a Python timer, from opening a study to its painted result."""

import json
import time

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from robot import FOLDER, iface, open_panel, pause, perform, press, wait_until


def measure():
    panel, beats, rows = open_panel(), [], []
    heart = QTimer()
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start(5)

    def settle():
        pause(0.5)
        wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
        wait_until(lambda: not iface.mapCanvas().isDrawing())

    def plan(name):
        settle()
        start = time.perf_counter()
        press(panel, panel.run_bar.plan_button)
        seconds = time.perf_counter() - start
        settle()
        rows.append((name, seconds, max(b - a for a, b in zip(beats, beats[1:]))))
        beats.clear()

    press(panel, panel.study_bar.open_button, FOLDER / "town/study-sites-only.json")
    panel.form.parts["solver"].editors["generations"].set(1)
    plan("panel")
    picker = panel.form.customers.pickers[0]
    picker.layers.currentLayer().selectAll()
    beats.clear()
    picker.selected_only.setChecked(True)
    plan("panel, from a selection")
    (FOLDER / "window.json").write_text(json.dumps(rows))


perform(measure)
