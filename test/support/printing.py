"""Exporting the map from a test, and reading what was printed."""

import subprocess

from qgis.core import QgsLayoutItemLegend, QgsProject

from support.driving import press


def exported_text(panel, file):
    said = press(panel, panel.result_tab.export_button, file)
    assert said.startswith("The map is saved"), said
    return subprocess.check_output(["pdftotext", "-layout", file, "-"], text=True)


def exported_pages(panel, file):
    """The text of each page, with single spaces."""
    return [" ".join(page.split()) for page in exported_text(panel, file).split("\f")[:-1]]


def last_layout():
    return QgsProject.instance().layoutManager().printLayouts()[-1]


def item_on(page, name):
    items = last_layout().pageCollection().itemsOnPage(page)
    return next((item for item in items if item.id() == name), None)


def legend_on(page):
    """The symbol of each entry of a page's legend, by its label."""
    legend = item_on(page, "legend")
    assert isinstance(legend, QgsLayoutItemLegend)
    model = legend.model()
    nodes = (x for y in model.rootGroup().findLayers() for x in model.layerLegendNodes(y))
    return {" ".join(x.data(0).split()): x.customSymbol() or x.symbol() for x in nodes}
