"""Functions that work the plugin by clicking, as a planner would, inside the QGIS desktop.

`scripts/desktop.py` starts QGIS with a script that imports them. `FOLDER` holds the plugin's ZIP,
and receives the results and screenshots.
"""

from __future__ import annotations

import faulthandler
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable

import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QAction,
    QApplication,
    QComboBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QWidget,
)

FOLDER = Path(os.environ["ROBOT_FOLDER"])
HEADLESS = "ROBOT_HEADLESS" in os.environ
iface = qgis.utils.iface


def perform(scenario: Callable[[], None]) -> None:
    """Call `scenario` once QGIS is up, and create the file `passed` if nothing raised an error.

    Without a display, QGIS then quits.
    """
    errors: list[BaseException] = []

    def record_error(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        errors.append(error)
        traceback.print_exception(kind, error, trace, file=sys.__stderr__)

    def attempt() -> None:
        faulthandler.enable(2)
        usual_hook, sys.excepthook = sys.excepthook, record_error
        QgsApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        if HEADLESS:
            iface.mainWindow().setGeometry(QApplication.primaryScreen().geometry())
        try:
            scenario()
        except Exception as error:
            record_error(type(error), error, error.__traceback__)
            screenshot("failure.png")
        if not errors:
            (FOLDER / "passed").touch()
        sys.excepthook = usual_hook
        if HEADLESS:
            QgsProject.instance().clear()
            pause(0.5)
            wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
            iface.actionExit().trigger()

    QTimer.singleShot(500, attempt)


def pause(seconds: float) -> None:
    """Let QGIS handle its events for this long."""
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    # An inner loop leaves these to the outer one, which a scenario never returns to.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition: Callable[[], Any], seconds: float = 300) -> None:
    """Let QGIS run until `condition` holds. Raises TimeoutError after `seconds`."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s; the message bar says {message()!r}")
        pause(0.02)


def click(widget: QWidget) -> None:
    """Click a widget with the mouse. Raises AssertionError if it is hidden or disabled."""
    if not (widget.isVisible() and widget.isEnabled()):
        raise AssertionError(f"“{widget.text()}” cannot be clicked")
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def click_row(view: QAbstractItemView, row: int, column: int = 0) -> None:
    """Scroll a list or a table to a row, and click it."""
    index = view.model().index(row, column)
    view.scrollTo(index)
    place = view.visualRect(index).intersected(view.viewport().rect()).center()
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)


def type_into(editor: QWidget, text: str) -> None:
    """Type over a visible editor's text, and press Enter."""
    if not editor.isVisible():
        raise AssertionError(f"“{editor.objectName()}” cannot be typed into")
    editor.selectAll()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    pause(0.02)


def open_panel() -> Any:
    """Install the ZIP as "Install from ZIP" does, open the panel by its button, and return it."""
    pyplugin_installer.instance().installFromZipFile(str(next(FOLDER.glob("*.zip"))))
    iface.messageBar().clearWidgets()
    pause(0.3)
    action = iface.mainWindow().findChild(QAction, "SubstationPlannerAction")
    click(iface.pluginToolBar().widgetForAction(action))
    panel = qgis.utils.plugins["substation_planner"].panel
    panel.form.results_folder.setFilePath(str(FOLDER / "results"))
    pause(0.3)
    return panel


def press(panel: Any, button: QWidget, file: Path | None = None) -> None:
    """Click a button, type `file` into the dialog that it opens, and wait for its work to end."""
    _work(panel, lambda: click(button), file)


def pick_from_menu(panel: Any, button: QWidget, text: str, file: Path | None = None) -> None:
    """Open a button's menu, and click its entry as `press` clicks a button."""
    menu = button.menu()
    entry = next(action for action in menu.actions() if action.text() == text)

    def pick() -> None:
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(entry).center())

    _work(panel, pick, file)


def click_map(x: float, y: float) -> None:
    """Click the place on the map that has these coordinates."""
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(x, y).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)


def _work(panel: Any, start: Callable[[], None], file: Path | None) -> None:
    def answer() -> None:
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            name = dialog.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(file))
            QTest.keyClick(name, Qt.Key.Key_Return)

    dialog_timer = QTimer()
    dialog_timer.timeout.connect(answer)
    if file:
        dialog_timer.start(200)
    start()
    dialog_timer.stop()
    wait_until(lambda: not panel.run_bar.busy)


def choose(panel: Any, box: QComboBox, text: str) -> None:
    """Open a list, and pick an entry with the keyboard."""
    if box.findText(text) < 0:
        raise AssertionError(f"“{text}” is not in the list")
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    wait_until(lambda: not panel.run_bar.busy)


def open_tab(panel: Any, title: str) -> None:
    """Click the panel's tab with this title, and wait for any work that it starts."""
    bar = panel.tabs.tabBar()
    index = [bar.tabText(number) for number in range(bar.count())].index(title)
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(index).center())
    wait_until(lambda: not panel.run_bar.busy)


def message() -> str:
    """Return all the text in QGIS's message bar."""
    items = iface.messageBar().items()
    return " ".join(label.text() for item in items for label in item.findChildren(QLabel))


def screenshot(name: str) -> None:
    """Wait for tasks and drawing to end, and save a picture of the window in `FOLDER`."""
    pause(0.5)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    pause(0.5)
    iface.mainWindow().grab().save(str(FOLDER / name))
