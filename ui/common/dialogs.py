"""Dialogs that ask the user for a file, for one of a list, or whether to go on."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ...core.common.formatting import abbreviated_list
from ...i18n import tr


def file_to_open(parent: QWidget, title: str, near: Path, kind: str) -> Path | None:
    """Ask for an existing file, and return it, or None if the user cancels.

    The dialog starts in the folder `near`. `kind` is a Qt name filter, such as "Study (*.json)".
    """
    path, _ = QFileDialog.getOpenFileName(parent, title, _nearest_existing_folder(near), kind)
    return Path(path) if path else None


def file_to_save(
    parent: QWidget, title: str, suggested: Path, kinds: dict[str, str]
) -> Path | None:
    """Ask where to save a file, and return the path, or None if the user cancels.

    `kinds` maps each extension on offer, such as ".pdf", to its label.
    """
    dialog = QFileDialog(parent, title, _nearest_existing_folder(suggested.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    suffixes = {f"{label} (*{suffix})": suffix for suffix, label in kinds.items()}
    dialog.setNameFilters(list(suffixes))
    # The dialog adds the extension itself, so that it also asks before replacing that file.
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(suggested.name)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def one_of(parent: QWidget, title: str, question: str, names: Sequence[str]) -> str | None:
    """Ask for one of `names`, with the first preselected. Return None if the user cancels."""
    name, is_chosen = QInputDialog.getItem(parent, title, question, list(names), 0, False)
    return name if is_chosen else None


def plan_despite(parent: QWidget, doubts: Sequence[str]) -> bool:
    """Show the doubts about a study's figures, and return whether the user wants to plan anyway."""
    text = "\n\n".join([tr("A plan from these figures is likely to be wrong."), *doubts])
    return _confirm(parent, tr("Check the figures"), text, tr("Plan anyway"), tr("Go back"))


def replace_pages(parent: QWidget, files: Sequence[Path]) -> bool:
    """Return whether the user wants the further pages of an image to replace these files."""
    text = tr("Each page gets a file of its own, and these exist already: {files}. Replace them?")
    text = text.format(files=abbreviated_list([file.name for file in files]))
    return _confirm(parent, tr("Export the map"), text, tr("Replace"), tr("Cancel"))


def _confirm(parent: QWidget, title: str, text: str, yes: str, no: str) -> bool:
    """Show a warning with two buttons, of which `no` is the default. Return whether it is `yes`."""
    box = QMessageBox(parent)
    box.setIcon(QMessageBox.Icon.Warning)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    go_on = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(no, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    is_confirmed = box.clickedButton() is go_on
    box.deleteLater()
    return is_confirmed


def _nearest_existing_folder(folder: Path) -> str:
    return str(next(path for path in (folder, *folder.parents, Path.home()) if path.exists()))
