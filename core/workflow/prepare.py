"""Everything that comes before the search.

The layers of a study are read. The customers are grouped into small areas, called domains, and each
domain is summed into one load point. New sites are proposed if the study asks for that, and the
route from every site to every load point is measured.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..aggregation.adjacency import neighbouring_pairs
from ..aggregation.domain_polygons import domain_shapes
from ..aggregation.load_points import LoadPoints, feeder_rating_mva, form_load_points
from ..common import limits
from ..common.errors import InputError, NoFeasiblePlan
from ..common.progress import Monitor, Progress
from ..formulation.infeasibility import diagnose
from ..formulation.location_problem import Formulation, formulate
from ..geography.candidate_sites import SitingArea, propose_sites
from ..geography.distances import Routes
from ..inputs.context_layers import read_context_layers
from ..inputs.customers import unit_warnings
from ..inputs.demand import Demand, read_demand
from ..inputs.parsing.texts import make_unique
from ..inputs.sites import read_sites
from ..model.instance import Finding, Instance
from ..model.overrides import resolve_pins, with_rules
from ..model.site import REQUIRED, Site
from ..model.transformers import interpolation_notes
from ..study.layers import Candidates
from ..study.schema import DemandStudy, Study

_MOST_FINDINGS = 10
# The x and y of some sites, by their ids.
Places = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class PreparedStudy:
    """A study that is ready to be planned: its `instance`, and the geography behind that.

    `shapes` has the polygon of each domain. `siting_area` is the land where proposed sites may
    stand, and is None if no site may move.
    """

    study: Study
    demand: Demand
    load_points: LoadPoints
    shapes: np.ndarray
    routes: Routes
    siting_area: SitingArea | None
    instance: Instance
    warnings: tuple[str, ...]

    def yearly_mva(self) -> np.ndarray:
        """Return the demand of each load point, with a row for each year up to the horizon."""
        customers, years = self.demand.customers, self.study.economics.years
        earlier = (customers.demand_mva / (1 + customers.growth) ** n for n in range(years)[::-1])
        return np.array([np.bincount(self.load_points.of_customer, mva) for mva in earlier])

    def places(self, findings: Sequence[Finding]) -> list[tuple[float, float]]:
        """Return the x and y of the sites and load points that these findings blame."""
        sites = (self.instance.sites[site] for finding in findings for site in finding.sites)
        loads = [load for finding in findings for load in finding.loads]
        return [*((s.x, s.y) for s in sites), *map(tuple, self.load_points.xy[loads].tolist())]

    def refusal(self, findings: Sequence[Finding], heading: str = "") -> NoFeasiblePlan:
        """Return the error that tells the user why there is no plan."""
        lines = [heading, *(finding.text for finding in findings[:_MOST_FINDINGS])]
        if len(findings) > _MOST_FINDINGS:
            lines.append(tr("And {count:,} more.").format(count=len(findings) - _MOST_FINDINGS))
        customers = self.demand.customers
        lines += unit_warnings(len(customers.ids), customers.demand_mva.sum())
        return NoFeasiblePlan(
            "\n".join(filter(None, lines)), self.places(findings), self.demand.crs
        )


def aggregate(study: DemandStudy, monitor: Monitor) -> tuple[Demand, LoadPoints]:
    """Read the customers, and sum them into load points."""
    monitor.report(Progress(tr("Reading the layers"), 0.0))
    demand = read_demand(study, monitor)
    monitor.report(Progress(tr("Summing the customers into load points"), 0.04))
    rating_mva = feeder_rating_mva(study.network.voltage_kv, study.conductors)
    return demand, form_load_points(demand, study.domains, rating_mva, monitor)


def prepare(study: Study, monitor: Monitor, places: Places | None = None) -> PreparedStudy:
    """Read and measure a study. `places` say where an earlier plan has put the proposed sites."""
    demand, points = aggregate(study, monitor)
    sites, site_warnings = read_sites(study.sites, demand, monitor)
    wanted = study.candidates.count if study.candidates else 0
    _refuse_too_many_pairs(len(sites) + wanted, len(points.ids))
    streets = study.streets if study.uses("streets") else None
    context_layers = read_context_layers(streets, study.barriers, study.candidates, demand, monitor)
    siting_area = SitingArea(context_layers, points.xy) if wanted else None
    proposed = (
        _proposed(study.candidates or Candidates(), siting_area, points, sites, monitor)
        if siting_area
        else ()
    )
    if len(proposed) < wanted:
        text = tr("Only {found} of the {wanted} sites to propose have found a place.")
        site_warnings.append(text.format(found=len(proposed), wanted=wanted))
    if siting_area and places:
        proposed = _moved(proposed, places, siting_area)
    sites = with_rules(sites + proposed, study.site_rules or {})

    monitor.report(Progress(tr("Measuring the feeders"), 0.06))
    crossing_cost = study.barriers.crossing_cost if study.barriers else None
    routes = Routes(study.network, study.conductors, crossing_cost, context_layers, points.xy)
    measured = routes.measure([(site.x, site.y) for site in sites], monitor)
    shapes = domain_shapes(points, demand.customers.xy)
    pins = resolve_pins(study.pins or {}, points.ids, sites)
    instance = Instance(
        study.network,
        study.economics,
        study.transformers,
        study.conductors,
        crossing_cost or 0,
        sites,
        points.ids,
        points.mva,
        *measured,
        neighbouring_pairs(shapes),
        pins,
    )
    warnings = (
        *demand.customers.warnings,
        *points.warnings,
        *site_warnings,
        *context_layers.warnings,
        *routes.warnings(points.ids),
        *interpolation_notes(sites, study.transformers),
    )
    return PreparedStudy(study, demand, points, shapes, routes, siting_area, instance, warnings)


def _proposed(
    settings: Candidates,
    siting_area: SitingArea,
    points: LoadPoints,
    sites: Sequence[Site],
    monitor: Monitor,
) -> tuple[Site, ...]:
    built = [(s.x, s.y) for s in sites if s.installed_mva or s.rule == REQUIRED]
    xy = propose_sites(
        settings.count, siting_area, points.xy, points.mva, np.reshape(built, (-1, 2)), monitor
    )
    ids = make_unique([*(site.id for site in sites), *(f"P{n + 1}" for n in range(len(xy)))])
    name = tr("Proposed {number}")
    return tuple(
        Site(
            ids[len(sites) + n],
            name.format(number=n + 1),
            x,
            y,
            (),
            settings.site_cost,
            is_proposed=True,
        )
        for n, (x, y) in enumerate(xy.tolist())
    )


def _moved(proposed: Sequence[Site], places: Places, siting_area: SitingArea) -> tuple[Site, ...]:
    xy = siting_area.nearest(np.array([places.get(site.id, (site.x, site.y)) for site in proposed]))
    return tuple(replace(site, x=x, y=y) for site, (x, y) in zip(proposed, xy.tolist()))


def formulate_or_refuse(prepared: PreparedStudy, monitor: Monitor) -> Formulation:
    """Return the solver's problem. Raise NoFeasiblePlan if it plainly has no solution."""
    monitor.report(Progress(tr("Pricing the feeders"), 0.08))
    formulation = formulate(prepared.instance, monitor)
    if findings := diagnose(prepared.instance, formulation.problem):
        raise prepared.refusal(findings)
    return formulation


def _refuse_too_many_pairs(sites: int, loads: int) -> None:
    if sites * loads > limits.PAIRS:
        message = tr(
            "{sites:,} sites and {loads:,} load points make {pairs:,} possible feeders, and the "
            "limit is {limit:,}. Use larger domains, or fewer candidates."
        )
        raise InputError(
            message.format(sites=sites, loads=loads, pairs=sites * loads, limit=limits.PAIRS)
        )
