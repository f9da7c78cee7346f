"""The classes in which a map shows the room for new load, in the report and in QGIS alike."""

from __future__ import annotations

import math

from ....i18n import tr
from ...common.formatting import round_down

# No room is red. The others run from light to dark, and so suit colour-blind readers.
HOSTING_COLOURS = ("#C4281C", "#F0A830", "#8CC56A", "#2A9DA0", "#2A62B0", "#22195C")
_LEAST_MVA = 0.005


def hosting_classes(most_mva: float) -> list[tuple[float, float, str]]:
    """Return each class's lower and upper edge and its label. A class includes its lower edge."""
    widest = max(most_mva, 1) / (len(HOSTING_COLOURS) - 1)
    step = max(round_down(widest), 1.5 * round_down(widest / 1.5))
    edges = [round(step * count, 6) for count in range(1, len(HOSTING_COLOURS) - 1)]
    between = tr("{low:g} to {high:g} MVA")
    return [
        (0.0, _LEAST_MVA, tr("No room")),
        (_LEAST_MVA, edges[0], tr("Under {high:g} MVA").format(high=edges[0])),
        *((low, high, between.format(low=low, high=high)) for low, high in zip(edges, edges[1:])),
        (edges[-1], math.inf, tr("{low:g} MVA or more").format(low=edges[-1])),
    ]
