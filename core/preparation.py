"""All that comes before the search: reading a study, summing its customers, pricing its feeders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..i18n import tr
from . import limits
from .errors import InputError, NoFeasiblePlan
from .geography.distances import feeder_lengths_km
from .geography.load_points import LoadPoints, form_load_points
from .inputs.customers import unit_warnings
from .inputs.reading import Demand, read_demand
from .inputs.sites import read_sites
from .model.case import Case, Finding
from .model.catalogue import interpolation_notes
from .model.diagnosis import diagnose
from .model.directives import resolve_pins, with_rules
from .model.formulation import Formulation, formulate
from .monitor import Monitor, Progress
from .study.schema import DemandStudy, Study

_MOST_FINDINGS = 10


@dataclass(frozen=True)
class Prepared:
    demand: Demand
    load_points: LoadPoints
    case: Case
    warnings: tuple[str, ...]

    def places(self, findings: Sequence[Finding]) -> list[tuple[float, float]]:
        sites = (self.case.sites[site] for finding in findings for site in finding.sites)
        loads = [load for finding in findings for load in finding.loads]
        return [*((s.x, s.y) for s in sites), *map(tuple, self.load_points.xy[loads].tolist())]

    def refusal(self, findings: Sequence[Finding], heading: str = "") -> NoFeasiblePlan:
        lines = [heading, *(finding.text for finding in findings[:_MOST_FINDINGS])]
        if len(findings) > _MOST_FINDINGS:
            lines.append(tr("And {count:,} more.").format(count=len(findings) - _MOST_FINDINGS))
        customers = self.demand.customers
        lines += unit_warnings(len(customers.ids), customers.demand_mva.sum())
        return NoFeasiblePlan(
            "\n".join(filter(None, lines)), self.places(findings), self.demand.crs
        )


def aggregate(study: DemandStudy, monitor: Monitor) -> tuple[Demand, LoadPoints]:
    monitor.report(Progress(tr("Reading the layers"), 0.0))
    demand = read_demand(study, monitor)
    monitor.report(Progress(tr("Summing the customers into load points"), 0.04))
    return demand, form_load_points(demand, study, monitor)


def prepare(study: Study, monitor: Monitor) -> Prepared:
    demand, load_points = aggregate(study, monitor)
    sites, site_warnings = read_sites(study.sites, demand, monitor)
    _refuse_too_many_pairs(len(sites), len(load_points.ids))
    sites = with_rules(sites, study.site_rules or {})
    pins = resolve_pins(study.pins or {}, load_points.ids, sites)
    length_km = feeder_lengths_km(sites, load_points.xy, study.network)
    case = Case(study, sites, load_points.ids, load_points.mva, length_km, pins)
    warnings = (
        *demand.customers.warnings,
        *load_points.warnings,
        *site_warnings,
        *interpolation_notes(sites, study.transformers),
    )
    return Prepared(demand, load_points, case, warnings)


def solvable(prepared: Prepared, monitor: Monitor) -> Formulation:
    """The problem for the solver. Raises NoFeasiblePlan if it plainly has no solution."""
    monitor.report(Progress(tr("Pricing the feeders"), 0.08))
    formulation = formulate(prepared.case, monitor)
    if findings := diagnose(prepared.case, formulation.problem):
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
