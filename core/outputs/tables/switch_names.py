"""Naming the switches of a switching plan as the planner's own layers do, and placing them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely

from ....i18n import tr
from ...common.formatting import bare_id, whole_id
from ...model.network import BREAKER, FUSE, LINK, RECLOSER, SUBSTATION, SWITCH
from ...model.network_evaluation import NetworkEvaluation
from ...model.restoration import OPEN, TRIP, SwitchingStep

_DEVICES = {
    SWITCH: tr("switch"),
    BREAKER: tr("breaker"),
    RECLOSER: tr("recloser"),
    FUSE: tr("fuse"),
    LINK: tr("link"),
}
_BAY, _LINE, _NEW_LINE = tr("breaker of the bay"), tr("line"), tr("new line")


class NamedSwitch(NamedTuple):
    """A switch, with any id that the planner's layer has. A tie has the `feeders` on both sides."""

    device: str
    own_id: str
    node: str
    feeders: str
    section: str
    x: float
    y: float

    def sentence(self, step: SwitchingStep) -> str:
        """Return the step that operates this switch, in words."""
        device = _LINE if self.device == _NEW_LINE else self.device
        name = f"{device} {bare_id(self.own_id or self.section)}"
        if device == _BAY:
            name = tr("the breaker of feeder {feeder}").format(feeder=self.feeders)
        text = replace(step, section=name, node=self.node).text
        if step.action == TRIP and device == _DEVICES[FUSE]:
            text = tr("{fuse} blows").format(fuse=name)
        return text[0].upper() + text[1:]


class SwitchNames:
    """Names the switches of one network."""

    def __init__(self, checked: NetworkEvaluation, site_names: dict[str, str]) -> None:
        self._site_names, self._feeder_at = site_names, checked.feeder_of_nodes()
        self._sections = {section.id: section for section in checked.network.sections}
        self._nodes = {node.id: node for node in checked.network.nodes}

    def of(self, step: SwitchingStep) -> NamedSwitch:
        """Return the switch that a step operates."""
        section = self._sections[step.section]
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
            name = self._site_names.get(node.id, node.id)
            if node.kind == SUBSTATION and section.device in ("", LINK):
                device = _BAY
                own_id = "" if section.device else own_id
        feeders = " / ".join(dict.fromkeys(filter(None, (self._feeder_at[x.id] for x in ends))))
        return NamedSwitch(device, own_id, name, feeders, section.id, x, y)


def _middle(course: Sequence[tuple[float, float]]) -> tuple[float, float]:
    if len(course) > 2:
        return shapely.LineString(course).interpolate(0.5, normalized=True).coords[0]
    return (course[0][0] + course[-1][0]) / 2, (course[0][1] + course[-1][1]) / 2
