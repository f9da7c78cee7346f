"""Inside QGIS: the longest pause of a Python timer in each step of showing the existing lines."""

import json
import time
from contextlib import contextmanager

import numpy as np
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from robot import (
    FOLDER,
    choose,
    click,
    click_map,
    iface,
    message,
    open_panel,
    pause,
    perform,
    press,
    wait_until,
)


def measure():
    panel, beats, rows = open_panel(), [], []
    view, button = panel.result_tab, panel.form.lines.flow_button
    heart = QTimer()
    heart.timeout.connect(lambda: beats.append((time.perf_counter(), time.thread_time())))
    heart.start(5)

    @contextmanager
    def step(name):
        beats[:] = [(time.perf_counter(), time.thread_time())]
        yield
        pause(0.5)
        wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
        wait_until(lambda: not iface.mapCanvas().isDrawing())
        rows.append((name, beats[-1][0] - beats[0][0], *np.diff(beats, axis=0).max(axis=0)))
        (FOLDER / "lines.json").write_text(json.dumps(rows))

    with step("Open the study"):
        press(panel, panel.study_bar.open_button, FOLDER / "lines/study.json")
    click(button)
    wait_until(lambda: "existing lines" in panel.run_bar.status.text())
    with step("Cancel while the lines are read"):
        press(panel, panel.run_bar.cancel_button)
        assert "Cancelled" in message(), message()
    with step("Show the network"):
        press(panel, button)
        assert panel.session.flow, message()
    with step("Colour by voltage"):
        choose(panel, view.themes, "Voltage")
    place = next(panel.session.flow.layers()["supply_points"].getFeatures()).geometry().asPoint()
    with step("Click a feeder"):
        click_map(*place)
        assert view.flow.feeders.profile.isVisible()
    with step("Export the map"):
        press(panel, view.export_button, FOLDER / "map.pdf")


perform(measure)
