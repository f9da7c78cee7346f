"""QGIS 4 runs on Qt 6, which cannot be installed beside these tests. So the source is read."""

import ast
import importlib

import pytest

from substation_planner.scripts.make_zip import ROOT

MODULES = ("qgis.core", "qgis.gui", "qgis.PyQt.QtCore", "qgis.PyQt.QtGui", "qgis.PyQt.QtWidgets")
CLASSES = {
    name: value
    for module in MODULES
    for name, value in vars(importlib.import_module(module)).items()
    if isinstance(value, type)
}
REMOVED = {
    "exec_",
    "print_",
    "QRegExp",
    "QRegExpValidator",
    "QDesktopWidget",
    "QTextCodec",
    "qApp",
    "toTime_t",
    "MidButton",
}


def forbidden(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            for name in (
                getattr(node, "module", None) or "",
                *(alias.name for alias in node.names),
            ):
                if (
                    name.startswith(("PyQt5", "PyQt6"))
                    or (name == "sip" and isinstance(node, ast.Import))
                    or name in REMOVED
                    or name.endswith("_rc")
                ):
                    yield name
        elif isinstance(node, ast.Attribute):
            owner = CLASSES.get(getattr(node.value, "id", ""))
            member = getattr(owner, node.attr, None)
            # Qt 6 has enum members only in their enum: Qt.AlignmentFlag.AlignLeft.
            unscoped = isinstance(member, int) and type(member) is not int
            if unscoped or node.attr in REMOVED:
                yield node.attr


@pytest.mark.parametrize(
    "source",
    [
        "Qt.AlignLeft",
        "QgsTask.CanCancel",
        "dialog.exec_()",
        "from PyQt5 import QtCore",
        "import sip",
        "from qgis.PyQt.QtCore import QRegExp",
    ],
)
def test_the_check_catches(source):
    assert list(forbidden(source))


def test_the_plugin_uses_nothing_that_qt6_forbids():
    files = [ROOT / "plugin.py", *(ROOT / "ui").rglob("*.py")]
    assert [
        (file.name, name) for file in files for name in forbidden(file.read_text("utf-8"))
    ] == []
