"""Building the workbook's switching plans: a sheet with a row for each, and one of their steps.

Line faults that have the same steps and the same outcome share a plan, as those between the same
switches do.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...model.network import SUPPLY_POINT
from ...model.network_evaluation import NetworkEvaluation
from ...model.restoration import (
    CLOSE,
    ISOLATE,
    LINE_FAULT,
    OPEN,
    RECLOSE,
    SUBSTATION_OUTAGE,
    TRIP,
    UNIT_OUTAGE,
    SwitchingPlan,
    SwitchingStep,
)
from ..formats.columns import COLUMNS, Column, ResultTable
from .switch_names import NamedSwitch, SwitchNames

_KINDS = {
    UNIT_OUTAGE: tr("largest transformer"),
    SUBSTATION_OUTAGE: tr("whole substation"),
    LINE_FAULT: tr("line"),
}
_ACTIONS = {
    TRIP: tr("trips"),
    ISOLATE: tr("open, to isolate"),
    RECLOSE: tr("close again"),
    OPEN: tr("open"),
    CLOSE: tr("close"),
}
_EXACT, _AT_MOST = tr("the least possible"), tr("an upper limit")
_NO_STEPS = tr("no steps, as the feeder holds a loop")
# A cell names so many failed lines, or dark supply points. The sheet of sections has every line.
_MOST_NAMED = 10
_PLAN_COLUMNS = (
    COLUMNS["plan_number"],
    Column(tr("Outage of")),
    Column(tr("Failed")),
    COLUMNS["feeder"],
    COLUMNS["faults_per_year"],
    Column(tr("Steps"), ".0f"),
    COLUMNS["interrupted_mva"],
    Column(tr("Customers interrupted"), ",.0f"),
    COLUMNS["dark_mva"],
    COLUMNS["dark_customers"],
    Column(tr("What stays dark is")),
    Column(tr("Highest line loading after switching"), ".1%"),
    Column(tr("Lowest voltage after switching (pu)"), ".4f"),
    Column(tr("Supply points that stay dark")),
)
_STEP_COLUMNS = (
    COLUMNS["plan_number"],
    Column(tr("Failed")),
    Column(tr("Step"), ".0f"),
    COLUMNS["action"],
    COLUMNS["device"],
    Column(tr("Id in your layer")),
    Column(tr("At node")),
    COLUMNS["feeder"],
    Column(tr("Section")),
    COLUMNS["x"],
    COLUMNS["y"],
)


class SwitchingTables(NamedTuple):
    """The two sheets, and the number of the plan for each section's fault, by the section's id."""

    plans: ResultTable
    steps: ResultTable
    numbers: dict[str, int]


class _Shared(NamedTuple):
    """One plan, without its long lists of nodes, and all that fails with that plan."""

    kind: str
    steps: tuple[SwitchingStep, ...]
    figures: tuple
    failed: list[str]


def switching_tables(
    plans: Iterable[SwitchingPlan], checked: NetworkEvaluation, site_names: dict[str, str]
) -> SwitchingTables:
    """Return the sheets of these plans of a network, which are numbered in their order."""
    words, switches = _Words(checked), SwitchNames(checked, site_names)
    shared: dict[tuple, _Shared] = {}
    for plan in plans:
        own = (plan.kind != LINE_FAULT or not plan.steps) and (plan.kind, plan.failed)
        key = own, plan.steps, plan.dark_mva, plan.dark_customers, plan.is_least
        if (same := shared.get(key)) is None:
            same = shared[key] = _Shared(plan.kind, plan.steps, words.figures(plan), [])
        same.failed.append(plan.failed)

    rows, steps, numbers = [], list[tuple](), dict[str, int]()
    for number, (kind, own_steps, figures, failed) in enumerate(shared.values(), 1):
        if kind == LINE_FAULT:
            numbers.update(dict.fromkeys(failed, number))
            names, feeder, per_year = words.of_lines(failed)
        else:
            names, feeder, per_year = [site_names[failed[0]]], "", None
        listed, first = abbreviated_list(names, _MOST_NAMED), abbreviated_list(names, 1)
        rows.append((number, _KINDS[kind], listed, feeder, per_year, len(own_steps), *figures))
        if kind == LINE_FAULT and not own_steps:
            steps.append((number, first, None, _NO_STEPS, *[None] * len(NamedSwitch._fields)))
        steps += [
            (number, first, n, _ACTIONS[x.action], *switches.of(x))
            for n, x in enumerate(own_steps, 1)
        ]
    return SwitchingTables(
        ResultTable(tr("Switching plans"), _PLAN_COLUMNS, rows),
        ResultTable(tr("Switching steps"), _STEP_COLUMNS, steps),
        numbers,
    )


def loaded_points(checked: NetworkEvaluation) -> set[str]:
    """Return the ids of the supply points that have any demand or customers."""
    nodes = checked.network.nodes
    return {x.id for x in nodes if x.kind == SUPPLY_POINT and (x.power or x.customers)}


class _Words:
    """Puts a network's sections and nodes in the terms of the planner's own layers."""

    def __init__(self, checked: NetworkEvaluation) -> None:
        self._checked = checked
        self._sections = checked.network.sections
        self._index = {section.id: index for index, section in enumerate(self._sections)}
        self._loads = loaded_points(checked)

    def figures(self, plan: SwitchingPlan) -> tuple:
        """Return the cells on what a plan interrupts, leaves dark and has been confirmed with."""
        dark = list(islice(filter(self._loads.__contains__, plan.dark), _MOST_NAMED + 1))
        return (
            *(plan.interrupted_mva, plan.interrupted_customers, plan.dark_mva, plan.dark_customers),
            (_EXACT if plan.is_least else _AT_MOST) if dark else "",
            # Where whole feeders are shed, no line is left to carry anything.
            *((plan.loading, plan.lowest_voltage_pu) if plan.loading else (None, None)),
            ", ".join([*dark[:_MOST_NAMED], *["…"] * (len(dark) > _MOST_NAMED)]),
        )

    def of_lines(self, ids: list[str]) -> tuple[list[str], str, float]:
        """Return the names of lines that share a plan, their feeder, and their yearly faults."""
        checked, at = self._checked, [self._index[name] for name in ids]
        names = [self._sections[x].replaces or self._sections[x].id for x in at]
        feeder = checked.feeders[checked.sections.feeder[at[0]]].id
        return names, feeder, float(sum(checked.faults.per_year[x] for x in at))
