"""Tying each page of a PDF to the ground. QGIS does that only for a layout of one page."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsLayoutItemMap, QgsPrintLayout
from qgis.PyQt.QtCore import QPointF


def georeference(layout: QgsPrintLayout, pdf: Path) -> None:
    """By the largest map of each page. A GDAL that cannot open PDF leaves the file as it is."""
    pages = layout.pageCollection()
    for number, page in enumerate(pages.pages()):
        maps = [item for item in pages.itemsOnPage(number) if isinstance(item, QgsLayoutItemMap)]
        if not maps:
            continue
        map_item = max(maps, key=lambda item: item.rect().width() * item.rect().height())
        try:
            raster = gdal.Open(f"PDF:{number + 1}:{pdf}", gdal.GA_Update)
        except RuntimeError:
            raster = None
        if raster is None:
            return
        to_ground, pixel_mm = (
            map_item.layoutToMapCoordsTransform(),
            page.rect().width() / raster.RasterXSize,
        )
        corner, right, below = (
            to_ground.map(page.pos() + QPointF(*step))
            for step in ((0, 0), (pixel_mm, 0), (0, pixel_mm))
        )
        right, below = right - corner, below - corner
        raster.SetGeoTransform((corner.x(), right.x(), below.x(), corner.y(), right.y(), below.y()))
        raster.SetProjection(map_item.crs().toWkt())
        del raster  # which writes the change
