"""The hosting capacity of a network's nodes: how much more load each can take, and why no more."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...i18n import tr

LIMIT_LABELS = {
    "rating": tr("a line's rating"),
    "voltage": tr("the voltage"),
    "capacity": tr("the substation's loading limit"),
    "firm capacity": tr("the substation's firm capacity"),
    "no flow": tr("a power flow that has no solution"),
    "loop": tr("a loop, for which it is not worked out"),
    "no supply": tr("no supply"),
}


class NodeHosting(NamedTuple):
    """An entry for each node of a network, in its order.

    A node can take `mva` more at the study's power factor, if no other node takes any. `limit` is a
    key of `LIMIT_LABELS`, and `at` names the section, node or substation where it is met.
    """

    mva: np.ndarray
    limit: np.ndarray
    at: np.ndarray
