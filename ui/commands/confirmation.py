"""Asks the planner before a run is made on figures that no real network has."""

from __future__ import annotations

from typing import Callable

from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.inputs.existing.count import LineFigures
from ...core.inputs.figures import DemandFigures, SiteFigures, all_doubts, customer_layer_doubts
from ...core.study.schema import Study
from ...i18n import tr
from ..common import dialogs
from ..sources.counting import demand_count, site_count
from .session import STUDY_TAB, Session


def after_checking_figures(
    session: Session, study: Study, start: Callable[[], None], with_scenarios: bool = False
) -> None:
    """Call `start`, unless the form's figures are doubtful and the planner prefers to go back.

    `study` has the form's settings. A doubt that the planner has overruled is not raised again.
    """
    form = session.form
    if isinstance(lines := form.lines.label.figures, LineFigures) and lines.unknown:
        session.tabs.setCurrentIndex(STUDY_TAB)
        session.tabs.widget(STUDY_TAB).ensureWidgetVisible(form.lines.conductors_button)
        text = tr(
            "The existing lines have conductors that are not in the catalogue. Press “Match the "
            "conductors” on the Study tab, which lists them all."
        )
        raise InputError(text)
    demand, sites = form.demand_label.figures, form.sites_label.figures
    # Large layers are slow to read, so a count that the form already shows is not repeated.
    count_demand = (
        (lambda _: demand) if isinstance(demand, DemandFigures) else demand_count(form.state())
    )
    count_sites = (lambda _: sites) if isinstance(sites, SiteFigures) else site_count(form.state())

    def work(monitor: Monitor) -> list[str]:
        counted = count_demand(monitor)
        doubts = all_doubts(study, counted, count_sites(monitor))
        design = None if study.lines else study.feeder_design  # Existing lines supply any row.
        if design and not design.supply_point_mva and counted.merge_mva:
            text = tr(
                "The customers look like meters or buildings, and each would get a medium-voltage "
                "line. If they are, go back and merge them up to {mva:g} MVA."
            )
            doubts.append(text.format(mva=counted.merge_mva))
        for scenario in study.scenarios if with_scenarios else ():
            if scenario.extra_customers:
                doubts += customer_layer_doubts(scenario.extra_customers)
        return doubts

    def present(doubts: list[str]) -> None:
        if set(doubts) <= session.overruled_doubts or dialogs.plan_despite(session.tabs, doubts):
            session.overruled_doubts.update(doubts)
            start()
        else:
            session.tabs.setCurrentIndex(STUDY_TAB)

    session.run_bar.run(tr("Checking the figures"), work, present)
