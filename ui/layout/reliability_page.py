"""What the first page says when its map is of who is worst served."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...core.model.network_evaluation import FeederResult
from ...core.outputs.formats.columns import Column, ResultTable
from ...core.outputs.report.reliability_report import (
    flow_reliability_sentence,
    plan_reliability_sentence,
    rates_sentence,
)
from ...core.outputs.tables.reliability_tables import reliability_table
from ...i18n import tr
from ..maps.result_folder import FlowFolder, ResultFolder, Run, worst_served
from ..maps.themes import SAIDI_THEMES
from .content import Block, Note, Page, Table, cells, printed_table
from .map_view import MapView

_WORST_FEEDERS = 10
_CUSTOMERS, _SAIDI = Column(tr("Customers"), ",.0f"), Column(tr("SAIDI (minutes)"), ",.1f")


class RunReliability(NamedTuple):
    """What is said of a run's reliability, on the page and in the panel."""

    sentence: str
    indices: ResultTable
    feeders: Sequence[FeederResult]
    note: str

    @classmethod
    def of(cls, run: Run) -> RunReliability | None:
        """Return None for a run that has no network, or that did not record its reliability."""
        note = f"{rates_sentence(run.study)} {tr('Outages of substations are not counted.')}"
        if isinstance(run, ResultFolder) and (network := run.plan.network):
            table = reliability_table(
                network.reliability, network.feeders, network.reliability_change
            )
            if network.reliability_change:
                note += " " + tr("“Before” is today's network at the last year's demand.")
            return cls(plan_reliability_sentence(network), table.turned(), network.feeders, note)
        if isinstance(run, FlowFolder) and (whole := run.flow.reliability):
            table = reliability_table(whole, run.flow.feeders)
            sentence = flow_reliability_sentence(whole, run.flow.feeders)
            return cls(sentence, table.turned(), run.flow.feeders, note)
        return None

    @property
    def worst_feeders(self) -> ResultTable:
        """The few feeders with the highest SAIDI, by their ids."""
        worst = sorted(self.feeders, key=lambda x: -x.reliability.saidi_hours)[:_WORST_FEEDERS]
        rows = [
            (x.id, x.customers, x.reliability.saifi, x.reliability.saidi_minutes) for x in worst
        ]
        columns = (
            Column(tr("Worst feeders")),
            _CUSTOMERS,
            Column(tr("SAIFI"), ",.2f"),
            _SAIDI,
        )
        return ResultTable(tr("Feeders"), columns, rows)


def worst_point_sentence(run: Run) -> str:
    """Name the supply point with the highest SAIDI, or return "" if none is ever interrupted."""
    if (worst := worst_served(run)) is None:
        return ""
    text = tr("The worst served supply point is {id}, on {feeder}, with {minutes:,.1f} minutes.")
    return text.format(id=worst["id"], feeder=worst["feeder"], minutes=worst["saidi_min"])


def reliability_overview(view: MapView, usual: Page, page_of: Mapping[str, int]) -> Page:
    """Return a run's `usual` first page with the figures of its reliability in place of its own."""
    if (said := RunReliability.of(view.run)) is None:
        return usual
    blocks: list[Block] = [printed_table(said.indices), Note(said.note)]
    title, is_before = tr("{title}: who is worst served"), view.colouring.theme == SAIDI_THEMES[1]
    lists = [printed_table(said.worst_feeders)]
    lists.append(_substation_table(view, said.feeders, usual.numbered, page_of))
    if is_before:  # The feeders are the plan's.
        title = tr("{title}: who is worst served before the plan")
        lists = [lists[1]._replace(title=tr("Substations, with the plan"))]
    return usual._replace(
        title=title.format(title=view.run.study.title),
        summary=said.sentence if is_before else f"{said.sentence} {worst_point_sentence(view.run)}",
        blocks=blocks,
        lists=[table for table in lists if table.rows],
        works=0,
    )


def _substation_table(
    view: MapView, feeders: Sequence[FeederResult], ids: Sequence[str], page_of: Mapping[str, int]
) -> Table:
    rows, names = [], view.site_names
    for number, site in enumerate(ids, 1):
        own = [feeder for feeder in feeders if feeder.substation == site]
        customers = sum(feeder.customers for feeder in own)
        minutes = sum(x.customers * x.reliability.saidi_minutes for x in own)
        figures = (
            _CUSTOMERS.show(customers),
            _SAIDI.show(minutes / customers if customers else None),
        )
        page = [str(page_of.get(site, ""))] if page_of else []
        rows.append(cells(str(number), names[site], *figures, *page))
    header = [tr("No."), tr("Substation"), _CUSTOMERS.label, _SAIDI.label]
    return Table(tr("Substations"), header + [tr("Page")] * bool(page_of), rows, (1,))
