"""Studies whose lines, switches and customers are drawn in metres, and what is read from them."""

from collections import Counter

import numpy as np
import shapely

from substation_planner.core.network.topology import trace
from support.lines import CONDUCTORS, existing_of
from support.studies import ORIGIN, write_layer, write_study

FIELDS = ("id", "from", "to", "conductor", "length", "circuits", "open", "feeder", "kind")


def row(name, shape, **fields):
    """A line or a switch. `shape` is the coordinates of a line as in WKT, any WKT, or None."""
    if isinstance(shape, str):
        kind = "" if shape[0].isalpha() else "LINESTRING" if "," in shape else "POINT"
        shape = shapely.from_wkt(f"{kind}({shape})" if kind else shape)
    if "nodes" in fields:
        fields["from"], fields["to"] = fields.pop("nodes")
    return {"id": name, "shape": shape, **fields}


def _layer(path, rows):
    columns = {key: [x.get(key) for x in rows] for key in FIELDS if any(key in x for x in rows)}
    shapes = shapely.transform(np.array([x["shape"] for x in rows]), lambda xy: xy + ORIGIN)
    write_layer(path, shapes, **columns)
    return {"source": path.name, **{f"{key}_field": key for key in columns}}


def drawn_study(folder, lines, switches=(), loads=((1000, 0),), sites=((0, 0),), **settings):
    """Loads L1, L2... have 1 MVA unless they give a third number. Sites S1, S2... exist.

    `settings` are those of the lines, which are "thin" unless they say otherwise.
    """
    folder.mkdir(parents=True, exist_ok=True)
    lines = [{"conductor": "thin", **line} for line in lines]
    layers = {"lines": {**_layer(folder / "lines.gpkg", lines), **settings}}
    if switches:
        layers["switches"] = [_layer(folder / "switches.gpkg", switches)]
    loads = [(x / 1000, y / 1000, *(mva or [1])) for x, y, *mva in loads]
    sites = [(x / 1000, y / 1000, "15", "") for x, y in sites]
    return write_study(folder, loads, sites, conductors=CONDUCTORS, **layers)


def read_drawn(folder, *layers, **settings):
    return existing_of(drawn_study(folder, *layers, **settings))


def traced(network):
    index = {node.id: number for number, node in enumerate(network.nodes)}
    ends = np.array([(index[x.from_node], index[x.to_node]) for x in network.sections])
    is_closed = np.array([not x.is_open for x in network.sections])
    sources = np.flatnonzero([node.kind == "substation" for node in network.nodes])
    return trace(len(index), ends, is_closed, sources)


def path_to(existing, name):
    """The ids of the sections from a node's substation to it, or None if it has no supply."""
    network, path = existing.network, []
    topology, node = traced(network), [node.id for node in network.nodes].index(name)
    while topology.parent[node] >= 0:
        path.insert(0, network.sections[topology.section[node]].id)
        node = topology.parent[node]
    return " ".join(path) or None


def kinds_of(existing):
    return dict(Counter(finding.kind for finding in existing.findings))


def finding_of(existing, kind):
    (finding,) = (x for x in existing.findings if x.kind == kind)
    return finding


def metres(run):
    """A route, or a run of a finding, in the coordinates that it was drawn in."""
    return (np.array(run) - ORIGIN).round(2).tolist()


def sections_of(existing):
    return {section.id: section for section in existing.network.sections}
