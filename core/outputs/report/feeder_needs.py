"""Reporting what becomes of today's feeders if nothing is done, and where they have room."""

from __future__ import annotations

import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import spoken_list
from ...model.hosting import LIMIT_LABELS
from ...model.needs import Needs
from ...study.schema import Study
from ..layers.frames import Layers
from ..layers.hosting_classes import HOSTING_COLOURS, hosting_classes
from ..tables.feeder_need_tables import feeder_needs_table
from .html_page import element, paragraph, short_section
from .need_chart import feeder_chart_svg
from .svg_ground import ground, shapes_of
from .svg_page import Page, marker

# The lines get a map of their own if the substations hold back more than this share of the nodes.
_NOTABLE_SHARE = 0.1
_SQUARE = '<rect x="-5" y="-5" width="10" height="10" fill="#fff" stroke="#222"/>'


def feeder_needs_section(needs: Needs, study: Study, layers: Layers) -> list[str]:
    """Return the HTML of the feeders and their room, or nothing if the study has no lines."""
    if not needs.feeders or not study.feeder_design:
        return []
    most, lowest = study.feeder_design.max_feeder_loading, 1 - study.network.max_voltage_drop
    note = tr(
        "The worst first, from an AC power flow at each year's peak. A feeder's loading is that of "
        "its most loaded line, and the limits are {loading:.0%} and {pu:.3g} pu. The charts have "
        "the worst few."
    ).format(loading=most, pu=lowest)
    charts = [feeder_chart_svg(needs, study, is_loading) for is_loading in (True, False)]
    nodes, year = layers["today_hosting"], needs.first_year - 1
    maps = {"hosting_mva": tr("Room for new load today ({year})")}
    if (nodes["hosting_mva"] < 0.9 * nodes["lines_hosting_mva"]).mean() > _NOTABLE_SHARE:
        maps["lines_hosting_mva"] = tr(
            "Room in the lines alone, if substations are enlarged ({year})"
        )
    return [
        short_section(feeder_needs_table(needs), note),
        f'<div class="charts">{"".join(charts)}</div>',
        element("h3", tr("Room for new load")),
        paragraph(
            tr(
                "A node's room is the load that it can take at a power factor of {factor:g}, if no "
                "other node takes any. The figures cannot be added, and err on the low side."
            ).format(factor=study.network.power_factor),
            _limits_sentence(layers),
        ),
        *(
            _hosting_map(layers, x, title.format(year=year))
            for x, title in maps.items()
            if nodes[x].any()
        ),
    ]


def _limits_sentence(layers: Layers) -> str:
    counts = layers["today_hosting"]["limited_by"].value_counts()
    parts = [
        tr("at {count:,} by {limit}").format(limit=label, count=counts[label])
        for label in sorted(set(LIMIT_LABELS.values()) & set(counts.index), key=counts.get)[::-1]
    ]
    text = tr("Today {room:,} of the {total:,} nodes have room. The room is limited {limits}.")
    room = (layers["today_hosting"]["hosting_mva"] > 0).sum()
    return text.format(room=room, total=counts.sum(), limits=spoken_list(parts, len(parts)))


def _hosting_map(layers: Layers, field: str, title: str) -> str:
    nodes, substations = layers["today_hosting"], layers["today_substations"]
    lines, mva = shapes_of(nodes), nodes[field].to_numpy()
    page = Page(np.concatenate([lines, shapes_of(substations)]))
    parts, ground_legend = ground(page, {x: layers[x] for x in ("barriers",) if x in layers})
    legend = {}
    for (low, high, label), colour in zip(hosting_classes(mva.max()), HOSTING_COLOURS):
        style = f'fill="none" stroke="{colour}" stroke-width="2" stroke-linecap="round"'
        if len(own := lines[(mva >= low) & (mva < high)]):
            path = page.path(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(own))))
            parts.append(f'<path d="{path}" {style}/>')
            legend[f'<path d="M-8,0H8" {style}/>'] = label
    for (x, y), name in zip(page.points(shapes_of(substations)), substations["name"]):
        parts.append(marker(_SQUARE, x, y, name))
    return page.drawing(title, parts, {**legend, _SQUARE: tr("Substation"), **ground_legend})
