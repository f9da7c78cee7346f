"""Print only a sample of a layer that has very many points. The layer itself is not changed."""

from __future__ import annotations

import math
from collections.abc import Iterable

from qgis.core import (
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsReadWriteContext,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

# More points than this print as a grey smear, and make the file slow to open.
_MOST_POINTS = 50_000
# Other renderers, such as a heat map or clusters, sum the points up and so need them all.
_ONE_SYMBOL_A_POINT = ("singleSymbol", "categorizedSymbol", "graduatedSymbol", "RuleRenderer")


def sampling_step(layer: QgsMapLayer) -> int:
    """Return n if one in n of the layer's features is printed, which for most layers is 1."""
    has_points = (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and layer.renderer() is not None
        and layer.renderer().type() in _ONE_SYMBOL_A_POINT
    )
    return max(math.ceil(layer.featureCount() / _MOST_POINTS), 1) if has_points else 1


def thinned_styles(layers: Iterable[QgsMapLayer]) -> dict[str, str]:
    """Return, by the layer's id, a style in XML for each layer of which a sample is printed."""
    return {x.id(): _thinned_style(x, step) for x in layers if (step := sampling_step(x)) > 1}


def _thinned_style(layer: QgsVectorLayer, step: int) -> str:
    style, document = QgsMapLayerStyle(), QDomDocument()
    style.readFromLayer(layer)
    document.setContent(style.xmlData())
    renderer = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
    renderer.rootRule().setFilterExpression(f"$id % {step} = 0")
    thinned, root = renderer.save(document, QgsReadWriteContext()), document.documentElement()
    root.replaceChild(thinned, root.firstChildElement(thinned.tagName()))
    return str(document.toString())
