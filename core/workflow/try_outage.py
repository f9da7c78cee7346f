"""Trying one outage at a time on a network that is held in memory, with any edits by hand."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..analysis.outage_effects import OutageEffects, effects_of
from ..analysis.substation_outages import SubstationOutages
from ..analysis.switching_plans import SwitchingPlans
from ..common.progress import Monitor
from ..model.network_evaluation import NetworkEvaluation
from ..model.restoration import LINE_FAULT, UNIT_OUTAGE, SwitchingPlan
from ..outputs.tables.switch_names import NamedSwitch, SwitchNames
from ..study.schema import Study
from .edit_network import NetworkEditor


class TriedOutage(NamedTuple):
    """An outage of the `checked` network at the peak of a calendar `year`.

    `switches` has that of each of the plan's steps, and `lines` the course of each section.
    """

    plan: SwitchingPlan
    effects: OutageEffects
    switches: list[NamedSwitch]
    checked: NetworkEvaluation
    lines: np.ndarray
    site_names: dict[str, str]
    study: Study
    year: int
    crs: str


class OutageTrials:
    """The outages of an editor's network as it now is, which is the `trial`."""

    def __init__(self, editor: NetworkEditor) -> None:
        self.trial, self._instance = editor.now, editor.instance
        self._lines = editor.lines[editor.now.edited.kept]
        self._setting = editor.study, editor.study.economics.calendar_year(editor.year), editor.crs

    def can_fail(self, kind: str, failed: str) -> bool:
        """Tell whether the network has this substation, or has this section as a live line."""
        if kind != LINE_FAULT:
            return failed in self.trial.checked.substations
        return any(
            x.id == failed and self.trial.can_fail[n] for n, x in enumerate(self.trial.sections)
        )

    def outage(self, kind: str, failed: str, monitor: Monitor) -> TriedOutage:
        """Work out the outage of a section or a substation, by its id."""
        checked = self.trial.checked
        if kind == LINE_FAULT:
            plan = self._line_plans.of_line(failed)
        else:
            outages = SubstationOutages(self._instance, checked, monitor)
            plan = (outages.of_unit if kind == UNIT_OUTAGE else outages.of_substation)(failed)
        names = {site.id: site.name for site in self._instance.sites}
        switches = list(map(SwitchNames(checked, names).of, plan.steps))
        effects = effects_of(checked, plan)
        return TriedOutage(plan, effects, switches, checked, self._lines, names, *self._setting)

    @cached_property
    def _line_plans(self) -> SwitchingPlans:
        return SwitchingPlans(self._instance, self.trial.checked)
