"""How often, and for how long, the faults of lines interrupt each node of radial feeders."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .topology import Topology


class Interruptions(NamedTuple):
    """Each node's interruptions in a year, and their hours in all. Both are 0 off the feeders."""

    per_year: np.ndarray
    hours: np.ndarray


def line_interruptions(
    topology: Topology, faults_per_year: np.ndarray, switching_hours: float, repair_hours: float
) -> Interruptions:
    """Work out the interruptions from each section's rate of faults, with no supply over ties.

    A fault puts its whole feeder out. What does not lie below it returns after `switching_hours`,
    and what does lie below it returns after `repair_hours`.
    """
    order = topology.order
    per_year = np.zeros(len(topology.parent))
    per_year[order] = faults_per_year[topology.section[order]]
    per_year[order] = topology.feeder_sums(per_year)[topology.feeder[order]]
    above = topology.path_sums(faults_per_year)
    return Interruptions(per_year, repair_hours * above + switching_hours * (per_year - above))
