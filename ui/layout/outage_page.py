"""What the page of one outage says: its map, what becomes of the load, and the switching."""

from __future__ import annotations

from ...core.workflow.try_outage import TriedOutage
from ..maps.outage_layers import OutageLayers
from . import outage_texts as texts
from .content import Block, Note, Page, printed_table
from .overview import extent_around


def outage_page(outage: TriedOutage, layers: OutageLayers, network: str) -> Page:
    """Return the page. `network` is a sentence that says which network it is about."""
    loads, steps = (
        printed_table(texts.loads_table(outage)[0]),
        printed_table(texts.steps_table(outage)),
    )
    blocks: list[Block] = [loads] if loads.rows else []
    return Page(
        texts.title(outage),
        f"{texts.outcome(outage)} {network}",
        extent_around([layers.extent], []),
        [*blocks, Note(texts.conditions(outage))],
        [steps] if steps.rows else [],
    )
