"""Give each page of a PDF its map coordinates. QGIS does that only for a layout of one page."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsLayoutItemMap, QgsPrintLayout
from qgis.PyQt.QtCore import QPointF


def georeference(layout: QgsPrintLayout, number: int, pdf: Path, place: int) -> None:
    """Georeference the layout's page of this `number` by its largest map, at its `place` in a PDF.

    Both count from 0. A GDAL that cannot open PDF leaves the file as it is.
    """
    pages = layout.pageCollection()
    page = pages.page(number)
    maps = [item for item in pages.itemsOnPage(number) if isinstance(item, QgsLayoutItemMap)]
    if not maps:
        return
    map_item = max(maps, key=lambda item: item.rect().width() * item.rect().height())
    try:
        raster = gdal.Open(f"PDF:{place + 1}:{pdf}", gdal.GA_Update)
    except RuntimeError:
        raster = None
    if raster is None:
        return
    to_ground = map_item.layoutToMapCoordsTransform()
    pixel_mm = page.rect().width() / raster.RasterXSize
    # GDAL wants the page's top left corner, and the ground offset of one pixel along each axis.
    corner = to_ground.map(page.pos())
    right = to_ground.map(page.pos() + QPointF(pixel_mm, 0)) - corner
    down = to_ground.map(page.pos() + QPointF(0, pixel_mm)) - corner
    raster.SetGeoTransform((corner.x(), right.x(), down.x(), corner.y(), right.y(), down.y()))
    raster.SetProjection(map_item.crs().toWkt())
    del raster  # which writes the change
