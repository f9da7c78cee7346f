"""The page of a report's SVG map: its scale, its markers, its legend and its scale bar.

Sizes are in the drawing's own units, which are about pixels, unless their names say otherwise.
"""

from __future__ import annotations

from html import escape

import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import round_down

WIDTH, MARGIN = 900, 40
_MAX_HEIGHT = 800
_MAX_SCALE_BAR_LENGTH = 160
# The room that the legend needs is estimated from these, because the reader's font is not known.
_LETTER_WIDTH, _LEGEND_GAP, _LEGEND_LINE = 7, 44, 26


class Page:
    """The transformation from metres to the drawing's units that fits `shapes` in, north up."""

    def __init__(self, shapes: np.ndarray) -> None:
        west, south, east, north = shapely.total_bounds(shapes)
        span = np.maximum((east - west, north - south), 100)
        self.scale = min((WIDTH - 2 * MARGIN) / span[0], (_MAX_HEIGHT - 2 * MARGIN) / span[1])
        self.height = span[1] * self.scale + 2 * MARGIN
        self._middle = np.array([west + east, south + north]) / 2

    def points(self, shape: shapely.Geometry | np.ndarray) -> np.ndarray:
        """Return the vertices of shapes in the drawing's units, shape (vertices, 2)."""
        offsets = (shapely.get_coordinates(shape) - self._middle) * (self.scale, -self.scale)
        return offsets + np.array([WIDTH, self.height]) / 2

    def path(self, shapes: np.ndarray) -> str:
        """Return SVG path data for lines, without the detail that is too small to see."""
        lines = shapely.get_parts(shapely.simplify(shapes, 0.3 / self.scale))
        return "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in self.points(line)) for line in lines
        )

    def visible(self, shapes: np.ndarray) -> np.ndarray:
        """Return the parts of the shapes that lie on the map."""
        half_m = np.array([WIDTH, self.height]) / 2 / self.scale
        return shapely.clip_by_rect(shapes, *(self._middle - half_m), *(self._middle + half_m))

    def drawing(self, parts: list[str], legend: dict[str, str]) -> str:
        """Return the whole SVG element. `legend` gives a label for the SVG of each marker."""
        parts, x, y = list(parts), MARGIN, self.height + _LEGEND_LINE * 3 / 2
        for shape, meaning in legend.items():
            length = _LEGEND_GAP + _LETTER_WIDTH * len(meaning)
            if x + length > WIDTH:
                x, y = MARGIN, y + _LEGEND_LINE
            text = f'<text x="{x + 16}" y="{y + 5:.0f}">{escape(meaning)}</text>'
            parts += [marker(shape, x, y), text]
            x += length
        size, title = f"0 0 {WIDTH} {y + _LEGEND_LINE / 2:.0f}", tr("Map of the service areas")
        body = "".join([*parts, self._scale_bar()])
        return f'<svg viewBox="{size}" role="img" aria-label="{escape(title)}">{body}</svg>'

    def _scale_bar(self) -> str:
        km = round_down(_MAX_SCALE_BAR_LENGTH / self.scale / 1000)
        length, y = km * 1000 * self.scale, self.height + 10
        caption = escape(tr("{km:g} km; north is up").format(km=km))
        return (
            f'<path d="M{MARGIN - 8},{y:.0f}v6h{length:.1f}v-6" fill="none" stroke="#222"/>'
            f'<text x="{MARGIN + length:.0f}" y="{y + 7:.0f}">{caption}</text>'
        )


def marker(shape: str, x: float, y: float, tooltip: str = "") -> str:
    """Return the SVG of a shape at a place, with a plain text that shows on hovering."""
    title = f"<title>{escape(tooltip)}</title>" if tooltip else ""
    return f'<g transform="translate({x:.1f} {y:.1f})" stroke-width="1.4">{shape}{title}</g>'
