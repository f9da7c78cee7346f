"""What the QGIS plugin repository and translators need of the shipped code."""

import ast
import re
import shutil
import subprocess
import sys

import pytest

from substation_planner.scripts.make_zip import make_zip


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    shutil.unpack_archive(make_zip(folder), folder)
    return folder / "substation_planner"


def test_bandit_finds_nothing(shipped):
    done = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", shipped], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


def untranslated(source):
    """Sentences outside tr(), docstrings and the errors meant for programmers; and tr(f"…")."""
    tree, spared = ast.parse(source), set()
    for node in ast.walk(tree):
        name = getattr(getattr(node, "func", None), "id", "")
        if name == "tr" and not isinstance(node.args[0], ast.Constant):
            yield ast.unparse(node)
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if name in ("tr", "AssertionError") or is_docstring:
            spared.update(ast.walk(node))
    for node in set(ast.walk(tree)) - spared:
        if isinstance(node, ast.Constant) and re.match(r"[A-Z][a-z]+ [a-z]+", str(node.value)):
            yield node.value


def test_every_visible_text_is_translatable(shipped):
    assert len(list(untranslated('QLabel("Plan it"); tr(f"{x} MVA"); tr("Plan it")'))) == 2
    files = shipped.rglob("*.py")
    assert not [text for file in files for text in untranslated(file.read_text(encoding="utf-8"))]
