"""Sums up a study's demand and sites, and doubts the figures that no real network has.

A doubt is a sentence that says what looks wrong and what to check. It stops nothing: the command
line gives it as a warning, and the panel asks about it before planning.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...i18n import tr
from ..common import limits
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor
from ..model.site import Site
from ..study.layers import CustomerLayer, Layer, SiteLayer
from ..study.schema import DemandStudy, Study
from .customers import Customers, unit_warnings
from .formats.open_layer import read_layer, read_sample
from .guessing import words
from .guessing.demand_field import PERIOD_NAMES
from .guessing.meanings import other_meaning
from .guessing.sample import Sample
from .guessing.site_fields import fields_of_existing
from .parsing.crs import DEGREES
from .parsing.table import layer_error
from .parsing.units import PowerUnit
from .sites import sites_of
from .strays import stray_warnings

# Each of these lies well beyond what distribution networks have.
_MOST_MVA_A_CUSTOMER = 100
_MOST_GROWTH = 0.25
_LARGEST_TRANSFORMER_MVA = 300
_MOST_CAPACITY_OVER_DEMAND = 100
_MOST_NEW_OVER_INSTALLED_SIZE = 10
_MOST_LOSS_SHARE = 0.1
_MOST_OHM_PER_KM = 20


class DemandFigures(NamedTuple):
    """The number of customers, their MVA in the calendar year `year`, and doubts about those.

    If they look like meters, `merge_mva` is the size that is proposed for their supply points.
    If a layer `has_counts`, `customers` is the number of rows, each of which may stand for many.
    """

    customers: int
    mva: float
    year: int
    doubts: tuple[str, ...]
    merge_mva: float | None = None
    has_counts: bool = False


class SiteFigures(NamedTuple):
    """The sites of all layers, and the doubts about them."""

    sites: tuple[Site, ...]
    doubts: tuple[str, ...]

    @property
    def installed_mva(self) -> list[float]:
        """The size of every transformer in service."""
        return [size for site in self.sites for size in site.installed_mva]


def figure_warnings(study: Study, customers: Customers, sites: Sequence[Site]) -> list[str]:
    """Return every doubt about a study that has been read, except those in `customers.warnings`."""
    demand = judge_demand(study, len(customers.ids), float(customers.demand_mva.sum()))
    doubts = all_doubts(study, demand, judge_sites(study.sites, sites))
    doubts += stray_warnings(customers, sites, has_lines=study.lines is not None)
    return [doubt for doubt in doubts if doubt not in customers.warnings]


def all_doubts(study: DemandStudy, demand: DemandFigures, sites: SiteFigures) -> list[str]:
    """Return the doubts about the demand, the sites, the two together, and the catalogues."""
    together = () if demand.doubts or sites.doubts else _balance_doubts(study, demand, sites)
    return [*demand.doubts, *sites.doubts, *together, *_catalogue_doubts(study)]


def judge_demand(study: DemandStudy, count: int, mva: float) -> DemandFigures:
    """Return the figures of `count` customers that need `mva` in all."""
    doubts = [doubt for layer in study.customers for doubt in customer_layer_doubts(layer)]
    too_large = tr(
        "A customer needs {mean:,.0f} MVA on average. Check the demand's unit and scale."
    )
    if total_doubts := unit_warnings(count, mva):
        doubts += total_doubts
    elif mva > _MOST_MVA_A_CUSTOMER * count:
        doubts.append(too_large.format(mean=mva / count))
    # One layer among several, such as chargers for cars, may well grow that fast.
    if (growth := min(layer.growth_rate for layer in study.customers)) > _MOST_GROWTH:
        text = tr("The demand grows by {rate:.0%} every year. Check the growth.")
        doubts.append(text.format(rate=growth))
    last_year = study.economics.calendar_year(study.economics.years)
    has_counts = any(layer.count_field for layer in study.customers)
    return DemandFigures(count, mva, last_year, tuple(doubts), has_counts=has_counts)


def customer_layer_doubts(layer: CustomerLayer) -> Iterator[str]:
    """Yield a doubt if the name of the demand field goes against the way that it is read."""
    if problem := _demand_field_problem(layer):
        yield _about(layer, problem)


def count_sites(layers: Sequence[SiteLayer], monitor: Monitor) -> SiteFigures:
    """Read the site layers by themselves, and return their figures, with x and y in degrees."""
    sites: list[Site] = []
    for layer in layers:
        table = read_layer(layer, monitor)
        sites += sites_of(table, layer, DEGREES, len(sites) + 1)
    return judge_sites(layers, sites)


def judge_sites(layers: Sequence[SiteLayer], sites: Sequence[Site]) -> SiteFigures:
    """Return the figures of the sites that these layers have given."""
    has_existing = any(site.installed_mva for site in sites)
    problems = ((layer, _installed_problem(layer, has_existing)) for layer in layers)
    doubts = [_about(layer, problem) for layer, problem in problems if problem]
    largest = max(sites, key=lambda site: max(site.installed_mva, default=0), default=None)
    if largest and (size := max(largest.installed_mva, default=0)) > _LARGEST_TRANSFORMER_MVA:
        text = tr(
            "{site} has a transformer of {size:,.0f} MVA, far more than a distribution substation "
            "has. Check the Installed field (installed_field), and that it is in MVA."
        )
        doubts.append(text.format(site=largest.name, size=size))
    return SiteFigures(tuple(sites), tuple(doubts))


def _demand_field_problem(layer: CustomerLayer) -> str | None:
    field = layer.demand_field
    if not field:
        text = tr(
            "no Demand field (demand_field) is chosen, so every customer counts as {value:g} "
            "{unit}."
        )
        return text.format(value=layer.scale, unit=layer.demand_unit)
    meaning = other_meaning(field)
    # Scale may make a demand of a count, such as that of the dwellings in a building.
    if meaning and not (layer.scale != 1 and words.says(field, words.COUNT)):
        text = tr("the demand is read from “{field}”, which looks like {meaning}. Check the field.")
        return text.format(field=field, meaning=meaning)
    unit = words.unit_in(field)
    chosen = layer.demand_unit.partition("/")[0]
    periods = words.periods_a_year(field) or 1
    # kW taken as kVA is off by only the power factor, and any other Scale may be a conversion.
    if unit and unit.replace("VA", "W") != chosen.replace("VA", "W") and layer.scale == 1:
        # The reader warns in the same words, so a run says this only once.
        text = tr("“{field}” was read in {unit}, but its name says otherwise. Check the unit.")
        problem = text.format(field=field, unit=layer.demand_unit)
        return None if _cell_unit(layer, field) else problem
    if chosen.endswith("Wh") and periods > 1 and layer.scale <= 1 and unit != "Wh":
        text = tr(
            "“{field}” looks like the energy of {period}, but is read as a year's. Multiply Scale "
            "by {count}."
        )
        problem = text.format(field=field, period=PERIOD_NAMES[periods], count=periods)
        own_unit = _cell_unit(layer, field)
        return None if own_unit and own_unit.periods_a_year else problem
    return None


def _cell_unit(layer: Layer, field: str) -> PowerUnit | None:
    """Return any unit that the field's cells give, which outranks the layer's."""
    column = _sample_of(layer).column(field)
    return column.cell_unit if column else None


def _sample_of(layer: Layer) -> Sample:
    try:
        return Sample.of(read_sample(layer, limits.SITES))
    except InputError:  # a fault in a field that the study does not use must not stop it
        return Sample(layer.title, ())


def _installed_problem(layer: SiteLayer, has_existing: bool) -> str | None:
    """Return any doubt about the Installed field. `has_existing` is of the whole study."""
    field = layer.installed_field
    if field and has_existing:
        meaning = other_meaning(field)
        text = tr("its transformers are read from “{field}”, which looks like {meaning}. Check it.")
        return text.format(field=field, meaning=meaning) if meaning else None
    if field:
        problem = tr("“{field}” gives no existing substation").format(field=field)
    else:
        problem = tr("no Installed field (installed_field) is chosen")
    if signs := fields_of_existing(_sample_of(layer)):
        sign = tr("some seem to exist, by {fields}").format(
            fields=abbreviated_list([f"“{name}”" for name in signs], 3)
        )
    elif not field and _is_named_as_existing(layer.title):
        sign = tr("its name suggests that some exist")
    else:
        return None
    text = tr("{problem}, so all its sites count as empty plots, but {sign}. Check Installed.")
    return text.format(problem=problem, sign=sign)


def _is_named_as_existing(title: str) -> bool:
    is_plain = words.says(title, words.SUBSTATIONS) and not words.says(title, words.SITES, "locat")
    return words.says(title, words.INSTALLED) or (is_plain and not words.says(title, words.PLANNED))


def _balance_doubts(study: DemandStudy, demand: DemandFigures, sites: SiteFigures) -> Iterator[str]:
    """Yield a doubt if the transformers in service are out of all proportion to the study."""
    installed = sites.installed_mva
    smallest_new = min(unit.mva for unit in study.transformers)
    if sum(installed) > _MOST_CAPACITY_OVER_DEMAND * demand.mva:
        text = tr(
            "The existing substations have {capacity:,.0f} MVA for a demand of only {mva:,.1f} "
            "MVA. Check the demand's unit, and that Installed is in MVA."
        )
        yield text.format(capacity=sum(installed), mva=demand.mva)
    elif installed and max(installed) * _MOST_NEW_OVER_INSTALLED_SIZE < smallest_new:
        text = tr(
            "The largest transformer in service has {size:g} MVA, and the smallest that may be "
            "bought {new:g} MVA. Check the Installed field and the catalogue of transformers."
        )
        yield text.format(size=max(installed), new=smallest_new)


def _catalogue_doubts(study: DemandStudy) -> Iterator[str]:
    for unit in study.transformers:
        loss_kw = unit.iron_loss_kw + unit.copper_loss_kw
        if loss_kw > _MOST_LOSS_SHARE * 1000 * unit.mva:
            text = tr("The transformer of {mva:g} MVA loses {loss:,.0f} kW. Check its losses.")
            yield text.format(mva=unit.mva, loss=loss_kw)
    for wire in study.conductors:
        ohms = max(wire.r_ohm_per_km, wire.x_ohm_per_km)
        if ohms > _MOST_OHM_PER_KM:
            text = tr("The conductor {name} has {ohms:g} Ω/km. Check its R and X.")
            yield text.format(name=wire.name, ohms=ohms)


def _about(layer: Layer, problem: str) -> str:
    return str(layer_error(layer.title, problem))
