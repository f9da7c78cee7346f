"""Everything that comes before the search.

The layers of a study are read. The customers are grouped into small areas, called domains, and each
domain is summed into one load point. New sites are proposed if the study asks for that, and the
route from every site to every load point is measured.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..aggregation.adjacency import neighbouring_pairs
from ..aggregation.domain_polygons import domain_shapes
from ..aggregation.load_points import LoadPoints, feeder_rating_mva, form_load_points
from ..anchoring.load_points import LoadGround
from ..anchoring.overrides import AnchoredOverrides, Ground
from ..anchoring.plans import places_in
from ..common import limits
from ..common.errors import InputError, NoFeasiblePlan
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor, Progress
from ..formulation.infeasibility import LargestCustomer, diagnose
from ..formulation.location_problem import Formulation, formulate
from ..geography.candidate_sites import SitingArea
from ..geography.distances import Routes
from ..inputs.context_layers import read_context_layers
from ..inputs.customers import Customers, unit_warnings
from ..inputs.demand import Demand, read_demand
from ..inputs.sites import read_sites
from ..model.given_plan import GivenPlan
from ..model.instance import Finding, Instance
from ..model.overrides import resolve_pins, with_rules
from ..model.transformers import interpolation_notes
from ..study.layers import Candidates
from ..study.schema import DemandStudy, Study
from .proposed_sites import placed, propose_for
from .unused_layers import unused_layer_warnings

_MOST_FINDINGS = 10


@dataclass(frozen=True)
class PreparedStudy:
    """A study that is ready to be planned: its `instance`, and the geography behind that.

    `shapes` has the polygon of each domain. `siting_area` is the land where proposed sites may
    stand, and is None if no site may move. The rules and pins of `study` go by the ids of `ground`,
    which has the sites as their layers give them.
    """

    study: Study
    demand: Demand
    load_points: LoadPoints
    shapes: np.ndarray
    routes: Routes
    siting_area: SitingArea | None
    ground: Ground
    instance: Instance
    warnings: tuple[str, ...]

    def yearly_mva(self) -> np.ndarray:
        """Return the demand of each load point, with a row for each year up to the horizon."""
        customers, years = self.demand.customers, self.study.economics.years
        earlier = (customers.demand_mva / (1 + customers.growth) ** n for n in range(years)[::-1])
        return np.array([np.bincount(self.load_points.of_customer, mva) for mva in earlier])

    def largest_customer(self, load: int) -> LargestCustomer:
        """Return the largest demand at one position within a load point, with whose it is."""
        customers = self.demand.customers
        members = np.flatnonzero(self.load_points.of_customer == load)
        x, y = customers.xy[members].round(2).T
        _, position = np.unique(x + 1j * y, return_inverse=True)
        mva = np.bincount(position, customers.demand_mva[members])
        there = members[position == mva.argmax()]
        there = there[np.argsort(-customers.demand_mva[there], kind="stable")]
        names = abbreviated_list(customers.ids[there].tolist(), 2)
        return LargestCustomer(names, customers.layers[there[0]], float(mva.max()))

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


def prepare(study: Study, monitor: Monitor, earlier: GivenPlan | None = None) -> PreparedStudy:
    """Read and measure a study. Proposed sites start where an `earlier` plan has put them."""
    demand, points = aggregate(study, monitor)
    sites, site_warnings = read_sites(study.sites, demand, monitor)
    wanted = study.candidates.count if study.candidates else 0
    _refuse_too_many_pairs(len(sites) + wanted, len(points.ids))
    streets = study.streets if study.uses("streets") else None
    context_layers = read_context_layers(streets, study.barriers, study.candidates, demand, monitor)
    siting_area = SitingArea(context_layers, points.xy) if wanted else None
    proposed = (
        propose_for(study.candidates or Candidates(), siting_area, points, sites, monitor)
        if siting_area
        else ()
    )
    if len(proposed) < wanted:
        text = tr("Only {found} of the {wanted} sites to propose have found a place.")
        site_warnings.append(text.format(found=len(proposed), wanted=wanted))
    overrides = AnchoredOverrides.of(study)
    if siting_area:
        places = places_in(earlier.places, earlier.crs, demand.crs) if earlier else {}
        proposed = placed(proposed, places, overrides.site_places(demand.crs), siting_area)

    shapes = domain_shapes(points, demand.customers.xy)
    loads = LoadGround.of(points, shapes, demand.customers, study.customers, study.domains)
    ground = Ground(demand.crs, sites + proposed, loads)
    overrides, override_warnings = ground.follow(overrides)
    study = overrides.applied_to(study)
    sites = with_rules(ground.sites, overrides.site_rules)

    monitor.report(Progress(tr("Measuring the feeders"), 0.06))
    crossing_cost = study.barriers.crossing_cost if study.barriers else None
    routes = Routes(
        study.network, study.conductors, crossing_cost, context_layers, points.xy, sites
    )
    measured = routes.measure([(site.x, site.y) for site in sites], monitor)
    pins = resolve_pins(overrides.pins, points.ids, sites)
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
        *_falling_demand_warnings(demand.customers, study.economics.years),
        *site_warnings,
        *override_warnings,
        *context_layers.warnings,
        *unused_layer_warnings(study),
        *routes.warnings(points.ids),
        *interpolation_notes(sites, study.transformers),
    )
    return PreparedStudy(
        study, demand, points, shapes, routes, siting_area, ground, instance, warnings
    )


def formulate_or_refuse(prepared: PreparedStudy, monitor: Monitor) -> Formulation:
    """Return the solver's problem. Raise NoFeasiblePlan if it plainly has no solution."""
    monitor.report(Progress(tr("Pricing the feeders"), 0.08))
    formulation = formulate(prepared.instance, monitor)
    if findings := diagnose(prepared.instance, formulation.problem, prepared.largest_customer):
        raise prepared.refusal(findings)
    return formulation


def _falling_demand_warnings(customers: Customers, years: int) -> list[str]:
    """Warn if the demand is higher before the horizon than in the year that is planned for."""
    first_mva = (customers.demand_mva / (1 + customers.growth) ** (years - 1)).sum()
    last_mva = customers.demand_mva.sum()
    text = tr(
        "The demand falls from {first:,.1f} MVA in year 1 to {last:,.1f} MVA in year {years}. The "
        "plan is sized for the last year, and may be overloaded before it."
    )
    falls = first_mva > last_mva * (1 + 1e-6)
    return [text.format(first=first_mva, last=last_mva, years=years)] if falls else []


def _refuse_too_many_pairs(sites: int, loads: int) -> None:
    if sites * loads > limits.PAIRS:
        message = tr(
            "{sites:,} sites and {loads:,} load points make {pairs:,} possible feeders, and the "
            "limit is {limit:,}. Use larger domains, or fewer candidates."
        )
        raise InputError(
            message.format(sites=sites, loads=loads, pairs=sites * loads, limit=limits.PAIRS)
        )
