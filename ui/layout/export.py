"""Export a print layout as a PDF, PNG or SVG file, a page at a time.

QGIS's own export draws all the pages in one call, during which the window would stall.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsPrintLayout
from qgis.PyQt import sip

from ...core.common.atomic_files import KeptElsewhere, replace_file
from ...core.common.errors import InputError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Progress
from ...i18n import tr
from .builder import Building
from .georeference import georeference
from .rendering import png_of, svg_of, write_pdf

FORMATS = {".pdf": tr("PDF document"), ".png": tr("PNG image"), ".svg": tr("SVG drawing")}


# Laying the pages out takes about this share of an export's time.
_BUILDING_SHARE = 0.3


def export_layout(
    building: Building, path: Path, before_replacing: Callable[[Sequence[Path]], None]
) -> Generator[Progress, None, None]:
    """Build a layout and write it to `path`, in the format of its suffix, and yield the progress.

    Nothing is written there until every page is drawn, so closing the generator cancels the export.
    Further pages of an image get _2, _3 and so on. The user has not named those files, so any that
    exist are first passed to `before_replacing`, which may raise Cancelled.
    """
    if path.suffix.lower() not in FORMATS:
        raise InputError(tr("End the map's file name in .pdf, .png or .svg."))
    try:
        while True:
            progress = next(building)
            yield replace(progress, fraction=_BUILDING_SHARE * progress.fraction)
    except StopIteration as built:
        layout = built.value
    pages = layout.pageCollection()
    numbers = [number for number in range(pages.pageCount()) if pages.shouldExportPage(number)]
    if not numbers:
        raise InputError(tr("The layout has no page to export. Add one, or delete the layout."))
    files = _page_files(path, len(numbers))
    if older := [file for file in files[1:] if file.exists()]:
        before_replacing(older)
    with temporary_folder() as folder:
        drawn = _page_files(folder / f"page{path.suffix.lower()}", len(numbers))
        try:
            with closing(_draw(layout, numbers, drawn)) as steps:
                for progress in steps:
                    done = _BUILDING_SHARE + (1 - _BUILDING_SHARE) * progress.fraction
                    yield replace(progress, fraction=done)
                    if sip.isdeleted(layout) or pages.pageCount() <= numbers[-1]:
                        message = tr("The layout was changed during the export. Export it again.")
                        raise InputError(message)
        except OSError as error:
            message = tr("QGIS could not draw the map into {folder}. Free some space or memory.")
            raise InputError(message.format(folder=folder.parent)) from error
        _deliver(drawn, files)


def _page_files(path: Path, pages: int) -> list[Path]:
    """Return the one file of a PDF, or else a file for each page."""
    further = () if path.suffix.lower() == ".pdf" else range(2, pages + 1)
    return [path, *(path.with_stem(f"{path.stem}_{number}") for number in further)]


def _draw(
    layout: QgsPrintLayout, numbers: Sequence[int], files: Sequence[Path]
) -> Generator[Progress, None, None]:
    """Draw the pages of these numbers into one PDF file, or into an image file each."""
    file = files[0]

    def drawing(done: int) -> Progress:
        text = tr("Drawing page {page} of {pages}").format(page=done + 1, pages=len(numbers))
        return Progress(text, 0.9 * done / len(numbers))

    if file.suffix == ".pdf":
        with closing(write_pdf(layout, numbers, file)) as steps:
            yield from map(drawing, steps)
        for place, number in enumerate(numbers):
            yield Progress(tr("Georeferencing the pages"), 0.9 + 0.1 * place / len(numbers))
            georeference(layout, number, file, place)
        return
    for place, number in enumerate(numbers):
        yield drawing(place)
        image = (png_of if file.suffix == ".png" else svg_of)(layout, number)
        files[place].write_bytes(image)


def _deliver(files: Sequence[Path], targets: Sequence[Path]) -> None:
    """Copy the drawn files to their targets. No older file is replaced until all are copied."""
    refusals = []
    with ExitStack() as unfinished:
        drafts = [unfinished.enter_context(ExitStack()) for _ in files]
        for file, target, draft in zip(files, targets, drafts):
            shutil.copyfile(file, draft.enter_context(replace_file(target, tr("the map"))))
        for draft in drafts:
            try:
                draft.close()
            except KeptElsewhere as refusal:  # the other pages must not be lost over this one
                refusals.append(str(refusal))
    if refusals:
        raise InputError("\n".join(refusals))
