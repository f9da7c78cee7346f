"""Export a print layout as a PDF, PNG or SVG file."""

from __future__ import annotations

import shutil
from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsPrintLayout

from ...core.common.atomic_files import KeptElsewhere, replace_file
from ...core.common.errors import InputError
from ...core.common.file_locks import temporary_folder
from ...i18n import tr
from .georeference import georeference

FORMATS = {".pdf": tr("PDF document"), ".png": tr("PNG image"), ".svg": tr("SVG drawing")}
_IMAGE_DPI = 200


def export_layout(layout: QgsPrintLayout, path: Path) -> None:
    """Write the layout to `path`, in the format that its suffix names.

    Each file appears whole or not at all. Further pages of an image get _2, _3 and so on.
    """
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        raise InputError(tr("End the map's file name in .pdf, .png or .svg."))
    with temporary_folder() as folder:
        status = _render(layout, folder / f"page{suffix}")
        if status != QgsLayoutExporter.ExportResult.Success:
            message = tr("QGIS could not draw the map into {folder}. Free some space or memory.")
            raise InputError(message.format(folder=folder.parent))
        refusals = []
        for page in sorted(folder.glob(f"page*{suffix}")):
            target = path.with_name(path.stem + page.stem.removeprefix("page") + path.suffix)
            try:
                with replace_file(target, tr("the map")) as draft:
                    shutil.copyfile(page, draft)
            except KeptElsewhere as refusal:  # the other pages must not be lost over this one
                refusals.append(str(refusal))
    if refusals:
        raise InputError("\n".join(refusals))


def _render(layout: QgsPrintLayout, path: Path) -> QgsLayoutExporter.ExportResult:
    """Have QGIS draw the layout into `path`, and return its status."""
    exporter = QgsLayoutExporter(layout)
    if path.suffix == ".pdf":
        pdf_settings = QgsLayoutExporter.PdfExportSettings()
        pdf_settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
        pdf_settings.forceVectorOutput = True
        pdf_settings.appendGeoreference = False  # `georeference` does it, for every page
        status = exporter.exportToPdf(str(path), pdf_settings)
        if status == QgsLayoutExporter.ExportResult.Success:
            georeference(layout, path)
        return status
    if path.suffix == ".svg":
        return exporter.exportToSvg(str(path), QgsLayoutExporter.SvgExportSettings())
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = _IMAGE_DPI
    return exporter.exportToImage(str(path), settings)
