"""Have QGIS draw single pages of a layout as PDF, PNG or SVG.

Qt draws into memory, because it does not report a full disk. Each function raises OSError if Qt
cannot draw.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutRenderContext,
    QgsPrintLayout,
    QgsUnitTypes,
    QgsVectorSimplifyMethod,
)
from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPaintDevice, QPainter, QPdfWriter
from qgis.PyQt.QtSvg import QSvgGenerator

_IMAGE_DPI = 200
_MM_PER_INCH = 25.4


def write_pdf(
    layout: QgsPrintLayout, numbers: Sequence[int], file: Path
) -> Generator[int, None, None]:
    """Write these pages as one PDF. Between the steps, yield how many pages are done."""
    memory = _memory()
    writer = QPdfWriter(memory)
    writer.setCreator("Substation Planner")
    writer.setResolution(round(layout.renderContext().dpi()))

    def set_paper(number: int) -> None:
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        writer.setPageSize(
            QPageSize(_size_mm(layout, number), QPageSize.Unit.Millimeter, "", exactly)
        )
        writer.setPageMargins(QMarginsF())

    set_paper(numbers[0])
    with _painting(writer) as painter:
        for done, number in enumerate(numbers):
            yield done
            if done:
                set_paper(number)
                writer.newPage()  # which compresses the page before
                yield done
            with _as_vectors(layout, Qgis.TextRenderFormat.AlwaysText):
                QgsLayoutExporter(layout).renderPage(painter, number)
        yield len(numbers) - 1
    file.write_bytes(bytes(memory.data()))


def png_of(layout: QgsPrintLayout, number: int) -> bytes:
    """Return a page as a PNG image."""
    memory, context = _memory(), layout.renderContext()
    dpi = context.dpi()
    context.setDpi(_IMAGE_DPI)
    try:
        image = QgsLayoutExporter(layout).renderPageToImage(number)
    finally:
        context.setDpi(dpi)
    if not image.save(memory, "PNG"):
        raise OSError
    return bytes(memory.data())


def svg_of(layout: QgsPrintLayout, number: int) -> bytes:
    """Return a page as an SVG drawing."""
    memory, generator, dpi = _memory(), QSvgGenerator(), round(layout.renderContext().dpi())
    size = _size_mm(layout, number) * dpi / _MM_PER_INCH
    generator.setOutputDevice(memory)
    generator.setResolution(dpi)
    generator.setSize(QSize(int(size.width()), int(size.height())))
    generator.setViewBox(QRectF(0, 0, int(size.width()), int(size.height())))
    with _painting(generator) as painter, _as_vectors(layout, Qgis.TextRenderFormat.AlwaysOutlines):
        QgsLayoutExporter(layout).renderPage(painter, number)
    return bytes(memory.data())


def _memory() -> QBuffer:
    memory = QBuffer()
    memory.open(QIODevice.OpenModeFlag.WriteOnly)
    return memory


def _size_mm(layout: QgsPrintLayout, number: int) -> QSizeF:
    size = layout.pageCollection().page(number).pageSize()
    converter = layout.renderContext().measurementConverter()
    return converter.convert(size, QgsUnitTypes.LayoutUnit.LayoutMillimeters).toQSizeF()


@contextmanager
def _painting(device: QPaintDevice) -> Iterator[QPainter]:
    painter = QPainter()
    if not painter.begin(device):
        raise OSError
    try:
        yield painter
    finally:
        painter.end()


@contextmanager
def _as_vectors(layout: QgsPrintLayout, text_format: Qgis.TextRenderFormat) -> Iterator[None]:
    """Have the layout drawn as lines and text, without the effects that would make it an image."""
    context, flag = layout.renderContext(), QgsLayoutRenderContext.Flag
    flags, usual_format = context.flags(), context.textRenderFormat()
    context.setFlag(flag.FlagUseAdvancedEffects, False)
    context.setFlag(flag.FlagForceVectorOutput, True)
    context.setTextRenderFormat(text_format)
    usual_method, method = (
        QgsVectorSimplifyMethod(context.simplifyMethod()),
        QgsVectorSimplifyMethod(),
    )
    method.setSimplifyHints(QgsVectorSimplifyMethod.SimplifyHint.GeometrySimplification)
    method.setThreshold(2)  # Points less than two printer's dots apart only make the file larger.
    context.setSimplifyMethod(method)
    try:
        yield
    finally:
        context.setFlags(flags)
        context.setSimplifyMethod(usual_method)
        context.setTextRenderFormat(usual_format)
