"""The page of a report's SVG map: its scale, its markers, its legend and its scale bar.

Sizes are in the drawing's own units, which are about pixels, unless their names say otherwise.
"""

from __future__ import annotations

import math
from html import escape

import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import round_down

WIDTH = 900
_MAX_HEIGHT, _MARGIN, _TITLE_HEIGHT = 860, 30, 28
_MAX_SCALE_BAR_LENGTH = 160
# The room that the legend needs is estimated from these, because the reader's font is not known.
_LETTER_WIDTH, _LEGEND_GAP, _LEGEND_LINE, _LEGEND_COLUMN = 7, 36, 22, 150


class Page:
    """The transformation from metres to the drawing's units that fits `shapes` in, north up."""

    def __init__(self, shapes: np.ndarray) -> None:
        west, south, east, north = shapely.total_bounds(shapes)
        span = np.maximum((east - west, north - south), 100)
        self.scale = min((WIDTH - 2 * _MARGIN) / span[0], (_MAX_HEIGHT - 2 * _MARGIN) / span[1])
        self.height = span[1] * self.scale + 2 * _MARGIN
        self._middle = np.array([west + east, south + north]) / 2

    def points(self, shape: shapely.Geometry | np.ndarray) -> np.ndarray:
        """Return the vertices of shapes in the drawing's units, shape (vertices, 2)."""
        offsets = (shapely.get_coordinates(shape) - self._middle) * (self.scale, -self.scale)
        return offsets + np.array([WIDTH, self.height]) / 2

    def drawn(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return a shape in the drawing's units."""
        return shapely.set_coordinates(np.array([shape]), self.points(shape))[0]

    def path(self, shapes: np.ndarray) -> str:
        """Return SVG path data for lines, without the detail that is too small to see."""
        lines = shapely.get_parts(
            shapely.simplify(shapes, 0.3 / self.scale, preserve_topology=False)
        )
        counts = shapely.get_num_coordinates(lines)
        form = "".join("M" + "%.1f,%.1f " * count for count in counts.tolist() if count)
        return form % tuple(self.points(lines).ravel().tolist())

    def visible(self, shapes: np.ndarray) -> np.ndarray:
        """Return the parts of the shapes that lie on the map."""
        half_m = np.array([WIDTH, self.height]) / 2 / self.scale
        return shapely.clip_by_rect(shapes, *(self._middle - half_m), *(self._middle + half_m))

    def drawing(self, title: str, parts: list[str], *legends: dict[str, str]) -> str:
        """Return the whole SVG element. Each legend gives a text for the SVG of each marker."""
        parts, y = list(parts), self.height + _LEGEND_LINE
        for legend in legends:
            x = WIDTH
            for shape, meaning in legend.items():
                length = _LEGEND_GAP + _LETTER_WIDTH * len(meaning)
                if x + length > WIDTH:
                    x, y = 0, y + _LEGEND_LINE
                text = f'<text x="{x + 28}" y="{y + 5:.0f}">{escape(meaning)}</text>'
                parts += [marker(shape, x + 12, y), text]
                x += math.ceil(length / _LEGEND_COLUMN) * _LEGEND_COLUMN
        size = f"0 {-_TITLE_HEIGHT} {WIDTH} {_TITLE_HEIGHT + y + _LEGEND_LINE / 2:.0f}"
        heading = f'<text x="0" y="-9" font-weight="600">{escape(title)}</text>'
        frame = f'<rect width="{WIDTH}" height="{self.height:.1f}" class="frame"/>'
        body = "".join([heading, frame, *parts, self._scale_bar()])
        return f'<svg viewBox="{size}" role="img" aria-label="{escape(title)}">{body}</svg>'

    def _scale_bar(self) -> str:
        km = round_down(_MAX_SCALE_BAR_LENGTH / self.scale / 1000)
        length, y = km * 1000 * self.scale, self.height + 12
        caption = escape(tr("{km:g} km; north is up").format(km=km))
        return (
            f'<path d="M4,{y:.0f}v6h{length:.1f}v-6" fill="none" stroke="#222"/>'
            f'<text x="{length + 12:.0f}" y="{y + 7:.0f}">{caption}</text>'
        )


def marker(shape: str, x: float, y: float, tooltip: str = "") -> str:
    """Return the SVG of a shape at a place, with a plain text that shows on hovering."""
    title = f"<title>{escape(tooltip)}</title>" if tooltip else ""
    return f'<g transform="translate({x:.1f} {y:.1f})" stroke-width="1.4">{shape}{title}</g>'
