"""Seeded radial networks on a rough grid, drawn cleanly or as a careless hand would draw them."""

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from support.drawn_lines import row

STEP_M = 150


def random_network(seed, side, ties=0.1, loads=0.3):
    """Lines with node ids, some of them open, and loads. S1 stands at 0, 0 in the middle."""
    rng = np.random.default_rng(seed)
    grid = np.arange(side * side).reshape(side, side)
    xy = np.column_stack(np.divmod(grid.ravel(), side)) + rng.uniform(-0.1, 0.1, (grid.size, 2))
    centre = grid[side // 2, side // 2]
    xy = STEP_M * (xy - xy[centre])
    pairs = np.concatenate(
        [np.stack([x[:-1], x[1:]], axis=-1).reshape(-1, 2) for x in (grid, grid.T)]
    )
    weights = np.where((pairs == centre).any(axis=1), 0.5, rng.uniform(1, 2, len(pairs)))
    graph = csr_matrix((weights, tuple(pairs.T.astype(np.int32))), shape=(grid.size,) * 2)
    is_closed = np.ravel(minimum_spanning_tree(graph)[tuple(pairs.T)] > 0)
    is_kept = is_closed | (rng.random(len(pairs)) < ties)
    loaded = np.setdiff1d(np.flatnonzero(rng.random(grid.size) < loads), centre)
    names = np.array([f"n{node}" for node in grid.ravel()], dtype=object)
    names[centre], names[loaded] = "S1", [f"L{x + 1}" for x in range(len(loaded))]
    pairs, wires = pairs[is_kept], rng.choice(["thin", "thick"], is_kept.sum(), p=[0.8, 0.2])
    lines = [
        row(f"w{x}", shape, nodes=names[pairs[x]], conductor=wires[x], open=int(not closed))
        for x, (shape, closed) in enumerate(zip(shapely.linestrings(xy[pairs]), is_closed[is_kept]))
    ]
    return lines, [(*xy[node], rng.uniform(0.5, 1.5) * 6 / len(loaded)) for node in loaded]


def spoilt(lines, seed, jitter_m=0.3):
    """The same network without node ids: joined through, split, reversed, jittered and shuffled.

    Some of its open lines are closed, and have an open switch at a random point instead.
    """
    rng, rows, switches = np.random.default_rng(seed), [], []
    for line in _joined_through(lines):
        xy = shapely.get_coordinates(line["shape"])
        fields = {"conductor": line["conductor"], "open": line["open"]}
        runs, middle = [xy], xy[0] + rng.uniform(0.2, 0.8) * (xy[1] - xy[0])
        if rng.random() < 0.6:
            switches.append(row(f"s{len(switches)}", shapely.Point(middle), open=line["open"]))
            fields["open"] = 0
        if rng.random() < 0.4 and not fields["open"]:
            runs = [np.array([xy[0], middle]), np.array([middle, *xy[1:]])]
        length_km = [shapely.length(shapely.LineString(run)) / 1000 for run in runs]
        for run in runs:
            run[[0, -1]] += rng.uniform(-jitter_m, jitter_m, (2, 2))
        shapes = [shapely.LineString(run[:: rng.choice([1, -1])]) for run in runs]
        if rng.random() < 0.5:
            shapes, length_km = [shapely.MultiLineString(shapes)], [sum(length_km)]
        for shape, km in zip(shapes, length_km):
            rows.append(row(f"w{len(rows)}", shape, length=km, **fields))
    return [rows[x] for x in rng.permutation(len(rows))], switches


def _joined_through(lines):
    """Draw pairs of closed lines that follow each other as one, so that others meet its middle."""
    waiting, taken = {}, {"S1"}
    for line in lines:
        first = waiting.get(line["from"])
        if first and not line["open"] and first["conductor"] == line["conductor"]:
            del waiting[line["from"]]
            xy = shapely.get_coordinates([first["shape"], line["shape"]])
            yield {**first, "shape": shapely.LineString(xy[[0, 1, 3]])}
        elif line["open"] or line["to"] in taken:
            yield line
        else:
            waiting[line["to"]] = line
            taken.add(line["to"])
    yield from waiting.values()
