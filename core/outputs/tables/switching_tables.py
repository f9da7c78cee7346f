"""Building the workbook's switching plans: a sheet with a row for each, and one of their steps.

Line faults that have the same steps and the same outcome share a plan, as those between the same
switches do.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list, whole_id
from ...model.network import BREAKER, FUSE, LINK, RECLOSER, SUBSTATION, SUPPLY_POINT, SWITCH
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
_DEVICES = {
    SWITCH: tr("switch"),
    BREAKER: tr("breaker"),
    RECLOSER: tr("recloser"),
    FUSE: tr("fuse"),
    LINK: tr("link"),
}
_BAY, _LINE, _NEW_LINE = tr("breaker of the bay"), tr("line"), tr("new line")
_EXACT, _AT_MOST = tr("the least possible"), tr("an upper limit")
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
    words = _Words(checked, site_names)
    shared: dict[tuple, _Shared] = {}
    for plan in plans:
        own = plan.kind != LINE_FAULT and (plan.kind, plan.failed)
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
        steps += [(number, first, n, *words.step(x)) for n, x in enumerate(own_steps, 1)]
    return SwitchingTables(
        ResultTable(tr("Switching plans"), _PLAN_COLUMNS, rows),
        ResultTable(tr("Switching steps"), _STEP_COLUMNS, steps),
        numbers,
    )


class _Words:
    """Puts a network's sections and nodes in the terms of the planner's own layers."""

    def __init__(self, checked: NetworkEvaluation, site_names: dict[str, str]) -> None:
        self._checked, self._site_names = checked, site_names
        self._sections = checked.network.sections
        self._index = {section.id: index for index, section in enumerate(self._sections)}
        self._nodes = {node.id: node for node in checked.network.nodes}
        self._feeder_at = checked.feeder_of_nodes()
        self._loads = {
            x.id
            for x in checked.network.nodes
            if x.kind == SUPPLY_POINT and (x.power or x.customers)
        }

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

    def step(self, step: SwitchingStep) -> tuple:
        """Return a step's cells. A tie has the feeders on both its sides."""
        section = self._sections[self._index[step.section]]
        is_own = section.is_existing or section.replaces
        own_id = whole_id(section.replaces or section.id) if is_own else ""
        device = _DEVICES.get(section.device, _LINE if is_own else _NEW_LINE)
        ends = [self._nodes[x] for x in (section.from_node, section.to_node)]
        node, name = self._nodes.get(step.node), step.node
        # A feeder that is shed as a whole is opened at its bay, for which a link may stand.
        if section.device == LINK or (step.action == OPEN and not section.device):
            node = next((x for x in ends if x.kind == SUBSTATION), node)
        if node is None:
            x, y = _middle(section.route or [(end.x, end.y) for end in ends])
        else:
            x, y = node.x, node.y
            if node.kind == SUBSTATION and section.device in ("", LINK):
                device, name = _BAY, self._site_names.get(node.id, node.id)
                own_id = "" if section.device else own_id
        feeders = " / ".join(dict.fromkeys(filter(None, (self._feeder_at[x.id] for x in ends))))
        return _ACTIONS[step.action], device, own_id, name, feeders, section.id, x, y


def _middle(course: Sequence[tuple[float, float]]) -> tuple[float, float]:
    if len(course) > 2:
        return shapely.LineString(course).interpolate(0.5, normalized=True).coords[0]
    return (course[0][0] + course[-1][0]) / 2, (course[0][1] + course[-1][1]) / 2
