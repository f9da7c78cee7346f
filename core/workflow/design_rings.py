"""Designing rings from nothing: their search, their routes on the ground, and their check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..common.progress import Monitor
from ..evaluation.network import evaluate_network
from ..formulation.feeder_problem import Distances, FeederFormulation
from ..formulation.ring_problem import Course, formulate_rings, further_pairs, ring_network
from ..geography.section_routes import SectionRoutes
from ..model.network_evaluation import NetworkEvaluation
from ..solver.rings.problem import RingDesign
from .design_ground import sites_xy


class RingGround:
    """The `problem` of a study's rings, and the way from its designs to checked networks."""

    def __init__(
        self, formulation: FeederFormulation, routes: SectionRoutes, monitor: Monitor
    ) -> None:
        self._formulation, self._routes, self._monitor = formulation, routes, monitor
        self._sites_xy, xy = sites_xy(formulation.instance), formulation.instance.supply_points.xy
        self._xy, pairs = np.vstack([xy, self._sites_xy]), further_pairs(formulation)
        measured = routes.measure(xy[pairs[:, 0]], xy[pairs[:, 1]], monitor)
        self.problem = formulate_rings(formulation, pairs, Distances(*measured))

    def checked(self, design: RingDesign) -> NetworkEvaluation:
        """Lay a design along its routes, and check it.

        Two sections in one street stay two lines, since a shared stretch would be a spur.
        """
        every = range(len(design.parent))
        trees = self._routes.lay_out(design.parent, self._sites_xy, 0, every, self._monitor)
        network = ring_network(self._formulation, design, trees, list(self._courses(design)))
        return evaluate_network(self._formulation.instance, network)

    def _courses(self, design: RingDesign) -> Iterator[Course]:
        for one, other in self._xy[design.ties]:
            self._monitor.checkpoint()
            yield self._routes.between(one, other)
