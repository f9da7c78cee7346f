"""The What if tab changes the next run's overrides, and evaluates a plan edited by hand.

Overrides are the planner's rules for single sites, and pins, which tie a load point to a site. A
domain is a small area whose customers are summed into one load point. A violation is a limit that
the plan breaks.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Callable, NamedTuple

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ...core.anchoring.sites import follow_sites
from ...core.common.errors import InputError
from ...core.common.formatting import units_text
from ...core.evaluation.evaluate import evaluate
from ...core.inputs.parsing.transformer_sets import parse_transformer_set
from ...core.model.evaluation import Evaluation
from ...core.model.given_plan import GivenPlan
from ...core.model.site import RETIRED, Site
from ...core.study.rules import SiteRule
from ...core.workflow.prepare import PreparedStudy
from ...i18n import tr
from ..common.widgets import choice, plain_label, push_button, row, section, stack
from ..form.overrides import Overrides
from ..form.study_form import candidate_button
from ..maps.result_folder import ResultFolder
from .cost_grid import CostGrid
from .rule_form import RuleForm

_MAX_LISTED_VIOLATIONS = 30
_SELECT_DOMAINS = tr("Select domains")


class LoadedRun(NamedTuple):
    """A run's result, together with its input layers as read again for evaluation."""

    result: ResultFolder
    prepared: PreparedStudy


class WhatIfTab(QWidget):
    """The tab is disabled until `load` brings a run's sites and feeder lengths.

    `given` is the plan as edited by hand. `evaluated` carries its Evaluation after each edit.
    `guarded` turns an error into a message.
    """

    evaluated = pyqtSignal(object)

    def __init__(self, overrides: Overrides, guarded: Callable[[], AbstractContextManager]) -> None:
        super().__init__()
        self._overrides = overrides
        self._guarded = guarded
        self._wanted_site = ""
        self._is_filling = False  # true while the code, not the planner, changes the editors
        self.sites = choice(tr("The site that the settings below are about."))
        self.rule = RuleForm()
        self.select_button = push_button(
            _SELECT_DOMAINS, tr("Drag or click on the map."), "/mActionSelectRectangle.svg"
        )
        self.candidate_button = candidate_button()
        self.pin_button = push_button(
            tr("Pin selection here"),
            tr("Only this site may supply what is selected on the map."),
        )
        self.unpin_button = push_button(tr("Unpin"), tr("Let the search choose their supplier."))
        self.summary = plain_label()
        self.summary.hide()
        self.again_button = push_button(
            tr("Plan again"),
            tr("Search again, going on from this plan. It chooses the transformers."),
            "/mActionStart.svg",
        )
        self.move_button = push_button(
            tr("Move selection here"), tr("Give the selected domains to this site.")
        )
        self.added = QLineEdit()
        self.added.setToolTip(tr("The transformers to add here, in MVA: 30, 15+30 or 2x15."))
        self.removed = QLineEdit()
        self.removed.setToolTip(tr("The installed transformers that the added ones replace."))
        self._removed_row = row(self.removed, label=tr("Remove MVA"))
        self.costs = CostGrid()
        self.verdict = plain_label()
        self.undo_button = push_button(tr("Undo all"), tr("Go back to the run's own plan."))
        self.keep_button = push_button(
            tr("Keep as a run"), tr("With its own layers, map and report.")
        )
        next_run = (
            self.rule,
            row(self.pin_button, self.unpin_button),
            self.summary,
            row(self.candidate_button, self.again_button),
        )
        by_hand = (
            row(self.added, self.move_button, label=tr("Add MVA")),
            self._removed_row,
            self.costs,
            self.verdict,
            row(self.undo_button, self.keep_button),
        )
        self.by_hand = section(tr("Price my plan"), *by_hand)
        self.design_note = plain_label(
            tr(
                "Set a rule, or pin supply points, and press Plan again: it goes on from this "
                "network. To price a change by hand, choose Switches and lines above."
            )
        )
        stack(
            self,
            row(self.sites, self.select_button, label=tr("Site")),
            section(tr("For the next run"), *next_run),
            self.by_hand,
            self.design_note,
            margin=4,
        ).addStretch()
        self.sites.currentIndexChanged.connect(self._show_site)
        self.rule.changed.connect(self._store_rule)
        overrides.changed.connect(self._show_site)
        overrides.summarised.connect(self.summary.setText)
        overrides.summarised.connect(lambda text: self.summary.setVisible(bool(text)))
        self.forget()

    def forget(self) -> None:
        """Drop the loaded run and any edits to it, and disable the tab."""
        self._loaded: LoadedRun | None = None
        self.given = GivenPlan({}, {}, {})
        self.sites.clear()
        self._removed_row.hide()
        self.design_note.hide()
        self.setEnabled(False)

    def load(self, result: ResultFolder, prepared: PreparedStudy) -> None:
        """List the run's sites, those in service first, and evaluate a plan without a design."""
        self._loaded = LoadedRun(result, prepared)
        wanted = self._wanted_site
        in_service = {substation.id for substation in result.plan.substations}
        for site in sorted(prepared.instance.sites, key=lambda site: site.id not in in_service):
            absent = tr("{site} (retired)") if site.installed_mva else tr("{site} (not built)")
            text = site.name if site.id in in_service else absent.format(site=site.name)
            self.sites.addItem(text, site.id)
        self.choose_site(wanted)
        is_designed = result.plan.network is not None
        self.by_hand.setVisible(not is_designed)
        self.design_note.setVisible(is_designed)
        self.select_button.setText(tr("Select supply points") if is_designed else _SELECT_DOMAINS)
        if is_designed:
            self.given = GivenPlan.of(result.plan)
        else:
            self.undo()
        self.setEnabled(True)

    @property
    def is_loaded(self) -> bool:
        """Whether the tab has a run to edit."""
        return self._loaded is not None

    @property
    def loaded(self) -> LoadedRun:
        """The run that is being edited. Raises InputError if there is none."""
        if self._loaded is None:
            raise InputError(tr("Plan first, or open a result."))
        return self._loaded

    def choose_site(self, site_id: str) -> None:
        """Select a site in the list, and remember it for the next `load`."""
        self._wanted_site = site_id
        self.sites.setCurrentIndex(max(self.sites.findData(site_id), 0))

    def undo(self) -> None:
        """Drop every edit made by hand, and go back to the run's own plan."""
        self._evaluate(GivenPlan.of(self.loaded.result.plan))

    def pin(self, load_ids: list[str]) -> None:
        """Tie these load points to the selected site in the next run."""
        self._change(pins=dict.fromkeys(load_ids, self.sites.currentData()))

    def unpin(self, load_ids: list[str]) -> None:
        """Let the next run choose the supplier of these load points."""
        self._change(pins=dict.fromkeys(load_ids))

    def move_here(self, load_ids: list[str]) -> None:
        """Assign these load points to the selected site, and evaluate the plan."""
        moved = dict.fromkeys(load_ids, self.sites.currentData())
        self._evaluate(self.given._replace(assignment={**self.given.assignment, **moved}))

    def apply_typed_transformers(self) -> None:
        """Add and remove the typed transformers at the selected site, and evaluate the plan.

        A site that gets no transformer removes none. A candidate or a retired substation then stays
        out of service.
        """
        site = self.site
        units, removals = _typed_units(self.added), _typed_units(self.removed)
        added = {**self.given.added_mva, site.id: units}
        removed = {**self.given.removed_mva, site.id: removals}
        if not units and removals and self.removed.isModified():
            raise InputError(tr("First type the larger transformer to add in its place."))
        if not units and (not site.installed_mva or site.rule == RETIRED):
            del added[site.id]
        if not units or not removals:
            del removed[site.id]
        self._evaluate(self.given._replace(added_mva=added, removed_mva=removed))

    @property
    def has_typed_transformers(self) -> bool:
        """Whether the edited plan has other transformers than the run's own."""
        return self.given.changes() != GivenPlan.of(self.loaded.result.plan).changes()

    @property
    def site(self) -> Site:
        """The selected site."""
        sites = self.loaded.prepared.instance.sites
        return next(site for site in sites if site.id == self.sites.currentData())

    def _evaluate(self, given: GivenPlan) -> None:
        """Make `given` the edited plan, and show its costs and violations."""
        result, prepared = self.loaded
        evaluation: Evaluation = evaluate(prepared.instance, given.decisions(prepared.instance))
        is_changed = given != GivenPlan.of(result.plan)
        self.given = given
        if evaluation.violations:
            self.costs.show_no_costs()
        else:
            self.costs.show_costs(evaluation.costs, result.study.currency, result.plan.costs)
        lines = [violation.text for violation in evaluation.violations]
        if len(lines) > _MAX_LISTED_VIOLATIONS:
            lines[_MAX_LISTED_VIOLATIONS:] = [
                tr("And {count:,} more.").format(count=len(lines) - _MAX_LISTED_VIOLATIONS)
            ]
        self.verdict.setText("\n".join(lines) or tr("The plan meets every limit."))
        self.verdict.setStyleSheet("color: #CC3311" if lines else "")
        self.undo_button.setEnabled(is_changed)
        self.keep_button.setEnabled(is_changed and not lines)
        self._show_site()
        self.evaluated.emit(evaluation)

    def _show_site(self, *_: object) -> None:
        """Fill the editors with the selected site's rule and transformers."""
        site_id = self.sites.currentData()
        self._is_filling = True
        self.rule.restore(self._rule_of(site_id).to_document())
        self.added.setText(units_text(self.given.added_mva.get(site_id, ())))
        self.removed.setText(units_text(self.given.removed_mva.get(site_id, ())))
        self._is_filling = False
        exists = self.is_loaded and site_id is not None and bool(self.site.installed_mva)
        self._removed_row.setVisible(exists and self.loaded.result.study.network.replace_units)
        if self.is_loaded and site_id is not None:
            self.rule.describe(
                next(x for x in self.loaded.prepared.ground.sites if x.id == site_id)
            )

    def _rule_of(self, site_id: str) -> SiteRule:
        """Return the planner's rule for one of the loaded run's sites."""
        if self._loaded is None:
            return SiteRule()
        ground, overrides = self._loaded.prepared.ground, self._overrides.value
        present_id, _ = follow_sites(overrides.site_places(ground.crs), ground.sites)
        anchored = overrides.anchors.sites or {}
        for name, rule in overrides.site_rules.items():
            if site_id == (present_id.get(name) if name in anchored else name):
                return rule
        return SiteRule()

    def _store_rule(self) -> None:
        """Store the edited rule in the overrides, or remove it if it is the default."""
        if not self._is_filling:
            with self._guarded():
                rule = SiteRule(**self.rule.state())
                self._change(rules={self.sites.currentData(): None if rule == SiteRule() else rule})

    def _change(
        self,
        rules: Mapping[str, SiteRule | None] | None = None,
        pins: Mapping[str, str | None] | None = None,
    ) -> None:
        """Change some overrides by the loaded run's ids, and anchor them. None removes one."""
        ground = self.loaded.prepared.ground
        present, _ = ground.follow(self._overrides.value)
        changed = replace(
            present,
            site_rules={k: v for k, v in {**present.site_rules, **(rules or {})}.items() if v},
            pins={k: v for k, v in {**present.pins, **(pins or {})}.items() if v},
        )
        supply_ids = pins if pins and self.loaded.result.plan.network else ()
        self._overrides.set_value(ground.anchored(changed, True, supply_ids))


def _typed_units(line: QLineEdit) -> tuple[float, ...]:
    units = parse_transformer_set(line.text())
    if units is None:
        text = tr("“{value}” is not a set of transformers. Write it as 30, 15+30 or 2x15.")
        raise InputError(text.format(value=line.text()))
    return units
