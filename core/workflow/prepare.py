"""Everything that comes before the search.

The layers of a study are read. The customers are grouped into small areas, called domains, and each
domain is summed into one load point. New sites are proposed if the study asks for that, and the
route from every site to every load point is measured.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ...i18n import tr
from ..aggregation.adjacency import neighbouring_pairs
from ..aggregation.drawing import drawn_and_cut_shapes
from ..aggregation.load_points import LoadPoints, domain_limit_mva, feeder_rating_mva
from ..analysis.feeder_needs import with_feeders
from ..analysis.today import do_nothing, with_later_customers
from ..analysis.yearly_network import YearlyNetwork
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
from ..geography.hv_connection import HvNetwork
from ..geography.section_routes import SectionRoutes
from ..inputs.context_layers import ContextLayers, read_context_layers
from ..inputs.customers import unit_warnings
from ..inputs.demand import Demand, read_demand
from ..inputs.figures import figure_warnings
from ..inputs.sites import read_sites
from ..model.given_plan import GivenPlan
from ..model.instance import Finding, Instance
from ..model.needs import Needs
from ..model.network import Network, NetworkInstance
from ..model.overrides import resolve_pins, with_rules
from ..model.transformers import interpolation_notes
from ..study.assumptions import Economics
from ..study.layers import Candidates
from ..study.schema import DemandStudy, Study
from .load_points import measure, sum_into_load_points, yearly_demand
from .network_instance import network_instance, refuse_oversized_design, supply_ground, yearly_power
from .proposed_sites import placed, propose_for
from .suppliers import suppliers_today, with_suppliers_and_peaks
from .traced_supply import traced_supply
from .unused_layers import unused_layer_warnings, with_streets_to_draw

_MOST_FINDINGS = 10


@dataclass(frozen=True)
class PreparedStudy:
    """A study that is ready to be planned: its `instance`, and the geography behind that.

    `shapes` has the polygon of each domain. `siting_area` is the land where proposed sites may
    stand, and is None if no site may move. The rules and pins of `study` go by the ids of `ground`,
    which has the sites as their layers give them. `yearly_mva` is the demand by year, from today to
    the horizon, and by load point. `needs` is None if no substation exists yet.
    `context_layers` has the streets even if they are only drawn. `network_instance` and
    `section_routes` are None unless the study designs the feeders, and `today_network` is None
    unless it has existing lines.
    """

    study: Study
    demand: Demand
    load_points: LoadPoints
    shapes: np.ndarray
    routes: Routes
    siting_area: SitingArea | None
    ground: Ground
    instance: Instance
    hv_network: HvNetwork
    yearly_mva: np.ndarray
    needs: Needs | None
    context_layers: ContextLayers
    warnings: tuple[str, ...]
    network_instance: NetworkInstance | None = None
    section_routes: SectionRoutes | None = None
    today_network: YearlyNetwork | None = None

    @property
    def designed_for(self) -> NetworkInstance:
        """The `network_instance` of a study that is known to design its feeders."""
        return cast(NetworkInstance, self.network_instance)

    @property
    def routes_of_sections(self) -> SectionRoutes:
        """The `section_routes` of a study that is known to design its feeders."""
        return cast(SectionRoutes, self.section_routes)

    def through_the_years(self, network: Network) -> YearlyNetwork:
        """Return a network of this study under each year's demand."""
        return _through_the_years(self.designed_for, network, self.demand)

    def saved_study(self) -> Study:
        """Return the study with the defaults that were worked out, so that it repeats the run."""
        study = self.study
        rating_mva = feeder_rating_mva(study.network.voltage_kv, study.siting_conductors)
        return replace(
            study,
            crs=self.demand.crs,
            domains=replace(study.domains, max_mva=domain_limit_mva(study.domains, rating_mva)),
            economics=replace(study.economics, first_year=study.economics.calendar_year(1)),
        )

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
        return self.refusal_in_words(lines, self.places(findings))

    def refusal_in_words(
        self, lines: Sequence[str], places: Sequence[tuple[float, float]]
    ) -> NoFeasiblePlan:
        """Return the error with these lines and any doubt about the unit, which marks `places`."""
        customers = self.demand.customers
        lines = [*lines, *unit_warnings(len(customers.ids), customers.demand_mva.sum())]
        return NoFeasiblePlan("\n".join(filter(None, lines)), places, self.demand.crs)


def aggregate(study: DemandStudy, monitor: Monitor) -> tuple[Demand, LoadPoints]:
    """Read the customers, and sum them into load points."""
    monitor.report(Progress(tr("Reading the layers"), 0.0))
    demand = read_demand(study, monitor)
    return demand, sum_into_load_points(study, demand, monitor)


def prepare(study: Study, monitor: Monitor, earlier: GivenPlan | None = None) -> PreparedStudy:
    """Read and measure a study. Proposed sites start where an `earlier` plan has put them."""
    monitor.report(Progress(tr("Reading the layers"), 0.0))
    demand = read_demand(study, monitor)
    sites, site_warnings = read_sites(study.sites, demand, monitor, study.network.power_factor)
    refuse_oversized_design(study, demand.customers, sites)
    wanted = study.candidates.count if study.candidates else 0
    streets = study.streets if study.uses("streets") else None
    context_layers = read_context_layers(
        streets, study.barriers, study.hv_lines, study.candidates, demand, monitor
    )
    supply = existing = None
    if study.lines:
        demand, supply, existing = traced_supply(study, demand, sites, context_layers, monitor)
    else:
        demand = with_suppliers_and_peaks(study, demand, sites, context_layers, monitor)
    points = sum_into_load_points(study, demand, monitor)
    _refuse_too_many_pairs(len(sites) + wanted, len(points.ids))
    siting_area = SitingArea(context_layers, points.xy) if wanted else None
    nodes = existing.network.nodes if existing else ()
    proposed = (
        propose_for(study.candidates or Candidates(), siting_area, points, sites, monitor, nodes)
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

    shapes, cut_shapes = drawn_and_cut_shapes(demand, points, monitor)
    loads = LoadGround.of(points, cut_shapes, demand.customers, study.customers, study.domains)
    if not supply:
        supply = supply_ground(study, demand.customers, sites + proposed, context_layers, monitor)
    ground = Ground(demand.crs, sites + proposed, loads, supply)
    overrides, override_warnings = ground.follow(overrides)
    study = overrides.applied_to(study)
    load_pins, supply_pins = ground.split_pins(overrides)
    hv_network = HvNetwork(
        context_layers.hv_lines, study.hv_lines.cost_per_km if study.hv_lines else 0
    )
    sites = tuple(map(hv_network.connected, with_rules(ground.sites, overrides.site_rules)))

    monitor.report(Progress(tr("Measuring the feeders"), 0.06))
    instance, routes = measure(study, points, sites, context_layers, monitor)
    yearly_mva = yearly_demand(demand.customers, points, study.economics.years)
    instance = replace(
        instance,
        neighbours=neighbouring_pairs(cut_shapes),
        pins=resolve_pins(load_pins, points.ids, sites),
        today=suppliers_today(
            instance, demand.customers, points, yearly_mva[0], monitor, is_traced=bool(existing)
        ),
    )
    network = network_instance(study, instance, supply, points, demand.customers, supply_pins)
    if network and existing:
        network = replace(network, existing=existing)
    if needs := do_nothing(instance, yearly_mva, demand.crs):
        is_later = demand.customers.is_not_yet_connected
        later_ids = [points.ids[load] for load in points.of_customer[is_later].tolist()]
        needs = with_later_customers(needs, later_ids, demand.customers.demand_mva[is_later])
    today_network = None
    if needs and network and network.existing:
        today_network = _through_the_years(network, network.existing.network, demand)
        needs = with_feeders(needs, today_network, monitor)
    if study.streets and not streets:
        context_layers = with_streets_to_draw(context_layers, study.streets, demand, monitor)
    warnings = (
        *demand.customers.warnings,
        # The size of the domains says nothing about the cost of a designed network.
        *((*points.zones.warnings, *supply.points.warnings) if supply else points.warnings),
        *(network.existing.warnings if network and network.existing else ()),
        *_falling_demand_warnings(yearly_mva.sum(axis=1), study.economics),
        *site_warnings,
        *figure_warnings(study, demand.customers, sites),
        *override_warnings,
        *context_layers.warnings,
        *unused_layer_warnings(study),
        *routes.warnings(points.ids),
        *interpolation_notes(sites, study.transformers),
    )
    return PreparedStudy(
        study,
        demand,
        points,
        shapes,
        routes,
        siting_area,
        ground,
        instance,
        hv_network,
        yearly_mva,
        needs,
        context_layers,
        warnings,
        network,
        SectionRoutes(network, context_layers) if network else None,
        today_network,
    )


def _through_the_years(
    instance: NetworkInstance, network: Network, demand: Demand
) -> YearlyNetwork:
    power = yearly_power(demand.customers, instance.supply_points, instance.economics.years)
    return YearlyNetwork(instance, network, power)


def formulate_or_refuse(prepared: PreparedStudy, monitor: Monitor) -> Formulation:
    """Return the solver's problem. Raise NoFeasiblePlan if it plainly has no solution."""
    monitor.report(Progress(tr("Pricing the feeders"), 0.08))
    formulation = formulate(prepared.instance, monitor)
    if findings := diagnose(prepared.instance, formulation.problem, prepared.largest_customer):
        raise prepared.refusal(findings)
    return formulation


def _falling_demand_warnings(yearly_mva: np.ndarray, economics: Economics) -> list[str]:
    """Warn if the demand is higher before the horizon than in the year that is planned for."""
    first_mva, last_mva = yearly_mva[1], yearly_mva[-1]
    start, end = economics.calendar_year(1), economics.calendar_year(economics.years)
    text = tr(
        "The demand falls from {first:,.1f} MVA in {start} to {last:,.1f} MVA in {end}. The "
        "plan is sized for the last year, and may be overloaded before it."
    )
    falls = first_mva > last_mva * (1 + 1e-6)
    return [text.format(first=first_mva, last=last_mva, start=start, end=end)] if falls else []


def _refuse_too_many_pairs(sites: int, loads: int) -> None:
    if sites * loads > limits.PAIRS:
        message = tr(
            "{sites:,} sites and {loads:,} load points make {pairs:,} possible feeders, and the "
            "limit is {limit:,}. Use larger domains, or fewer candidates."
        )
        raise InputError(
            message.format(sites=sites, loads=loads, pairs=sites * loads, limit=limits.PAIRS)
        )
