"""The page about a plan's designed feeders: their list, and the voltage along the chosen one."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.model.network_evaluation import FeederResult
from ...core.outputs.formats.columns import Column, ResultTable
from ...core.outputs.report.claims import network_sentence
from ...core.study.schema import Study
from ...i18n import tr
from ..common.widgets import bold, plain_label, stack
from ..maps.result_folder import FlowFolder, ResultFolder
from .table_view import TableView
from .voltage_profile import Span, VoltageProfile

FEEDERS = "feeders"
_COLUMNS = (
    Column(tr("Feeder")),
    Column(tr("MVA"), ",.1f"),
    Column(tr("km"), ",.1f"),
    Column(tr("Loading"), ".0%"),
    Column(tr("Voltage"), ".1%"),
)


class FeederPage(QWidget):
    """`feeder_chosen` carries the id of the feeder whose row the planner has marked."""

    feeder_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._feeders: list[FeederResult] = []
        self._names: dict[str, str] = {}
        self._limit_pu, self._peak = 0.0, ""
        self.headline = bold(plain_label())
        self.caption = plain_label()
        self.profile = VoltageProfile()
        self.table = TableView(fits_width=True)
        self.table.setMinimumHeight(6 * self.fontMetrics().height())
        self.table.row_chosen.connect(lambda row: self.feeder_chosen.emit(self._feeders[row].id))
        column = stack(self, self.headline, self.caption, self.profile)
        column.addWidget(self.table, 1)
        column.addStretch()

    def show_result(self, result: ResultFolder) -> None:
        """List a run's feeders, with the lowest voltage first, and none of them chosen."""
        network = result.plan.network
        self._names, self._peak = result.plan.site_names(), tr("the last year's peak")
        self._list(network.feeders if network else (), result.study)
        if network:
            self.headline.setText(network_sentence(network))
        else:
            self.headline.setText(tr("This run has not designed its feeders."))
            self.caption.setText(
                tr(
                    "It gives each load point a line of its own, which is enough to choose sites. "
                    "Tick “Design the feeders” on the Study tab, and plan again."
                )
            )

    def show_flow(self, run: FlowFolder) -> None:
        """List the feeders of a power flow in the same way."""
        self._names = {row["id"]: row["name"] for row in run.rows("substations")}
        self._peak = tr("the peak of {year}").format(year=run.flow.calendar_year)
        self._list(run.flow.feeders, run.study)
        self.headline.setText(tr("The feeders at {peak}").format(peak=self._peak))

    def _list(self, feeders: Sequence[FeederResult], study: Study) -> None:
        # A feeder whose power flow has no solution comes first.
        self._feeders = sorted(
            feeders, key=lambda x: 0 if math.isnan(x.lowest_voltage_pu) else x.lowest_voltage_pu
        )
        self._limit_pu = 1 - study.network.max_voltage_drop
        rows = [
            (x.id, x.load_mva, x.length_km, x.loading, x.lowest_voltage_pu) for x in self._feeders
        ]
        self.table.show_table(ResultTable("", _COLUMNS, rows))
        self.table.setVisible(bool(rows))
        tip = tr("Each feeder's highest loading and lowest voltage, at {peak}.")
        self.table.setToolTip(tip.format(peak=self._peak))
        self.caption.setText(tr("Click a feeder, here or on the map, for its voltage profile."))
        self.profile.hide()

    def show_profile(self, feeder_id: str, spans: Sequence[Span], colour: str) -> None:
        """Mark a feeder's row, and draw the voltage along its `spans`, if it has any."""
        row, feeder = next((n, x) for n, x in enumerate(self._feeders) if x.id == feeder_id)
        self.blockSignals(True)
        self.table.setCurrentCell(row, 0)
        self.blockSignals(False)
        self.headline.setText(
            tr("Feeder {id} of {site}").format(id=feeder.id, site=self._names[feeder.substation])
        )
        self.profile.setVisible(bool(spans))
        if not spans:
            self.caption.setText(tr("Its power flow has no solution, so it has no voltages."))
            return
        lowest = min(spans, key=lambda span: span.to_pu)
        text = tr(
            "Supply points: {count:,}. At {peak} the voltage is lowest at {node}, "
            "{km:,.1f} km out: {voltage:.1%} of nominal."
        )
        self.caption.setText(
            text.format(
                count=feeder.supply_points,
                peak=self._peak,
                node=lowest.to_node,
                km=lowest.to_km,
                voltage=lowest.to_pu,
            )
        )
        self.profile.show_feeder(spans, colour, self._limit_pu)
