"""Prepares the counts of a study's demand, sites and lines, which then run in the background.

Each function takes the form's state on the main thread, where it raises InputError for a bad
setting or an unusable layer, and returns the work that reads the layers.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ...core.aggregation.supply_points import proposed_supply_point_mva
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor
from ...core.inputs.demand import count_demand
from ...core.inputs.existing.count import LineFigures, count_lines
from ...core.inputs.figures import DemandFigures, SiteFigures, count_sites, judge_demand
from ...core.study.assumptions import Conductor
from ...core.study.existing_lines import LineLayer
from ...core.study.fields import NO_DEFAULT, Rows, Section, Settings, setting
from ...core.study.layers import SiteLayer
from ...core.study.schema import DemandStudy, Document
from ...i18n import tr
from .study_builder import StudyBuilder


@dataclass(frozen=True)
class SitesAlone(Settings):
    """The sites of a study, which can be counted before any customers are chosen."""

    sites: tuple[SiteLayer, ...] = setting((), Rows(SiteLayer, may_be_empty=True), tr("Sites"))


@dataclass(frozen=True)
class LinesAlone(Settings):
    """The existing lines of a study, with the catalogue in which their conductors are looked up."""

    lines: LineLayer = setting(NO_DEFAULT, Section(LineLayer), tr("Existing lines"))
    conductors: tuple[Conductor, ...] = setting(NO_DEFAULT, Rows(Conductor), tr("Conductors"))


def line_count(state: Document) -> Callable[[Monitor], LineFigures]:
    """Return the work that counts the existing lines and their conductors."""
    builder = StudyBuilder(state, LinesAlone)

    def work(monitor: Monitor) -> LineFigures:
        with temporary_folder() as folder:
            study = builder.study(folder, monitor)
            return count_lines(study.lines, study.conductors, monitor)

    return work


def demand_count(state: Document) -> Callable[[Monitor], DemandFigures]:
    """Return the work that counts the customers and their demand."""
    keys = ("customers", "network", "economics")
    builder = StudyBuilder({key: state[key] for key in keys}, DemandStudy)

    def work(monitor: Monitor) -> DemandFigures:
        with temporary_folder() as folder:
            study = builder.study(folder, monitor)
            mva = count_demand(study, monitor)
            figures = judge_demand(study, len(mva), float(mva.sum()))
            return figures._replace(merge_mva=proposed_supply_point_mva(mva))

    return work


def site_count(state: Document) -> Callable[[Monitor], SiteFigures]:
    """Return the work that counts the existing substations and the candidates."""
    builder = StudyBuilder(state, SitesAlone)

    def work(monitor: Monitor) -> SiteFigures:
        with temporary_folder() as folder:
            return count_sites(builder.study(folder, monitor).sites, monitor)

    return work
