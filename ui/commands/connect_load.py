"""Answers where a new load fits: in the shown run's plan, or else in today's network."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsReferencedPointXY
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtGui import QColor

from ...core.analysis.joining import Joining
from ...core.common.errors import InputError, PlannerError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor, Progress
from ...core.study.schema import Study
from ...core.workflow.connect_load import LoadConnector, ReinforcementSearch
from ...core.workflow.prepare import prepare
from ...core.workflow.saved_run import file_stamps, prepare_again
from ...i18n import tr
from ..common.task import Task
from ..maps.highlight import Highlight, Place
from ..maps.kept_loads import CUSTOMER_SETTINGS, add_load, loads_layer, place_in
from ..maps.place_tool import PlaceTool
from ..maps.result_folder import ResultFolder
from ..sources.study_builder import StudyBuilder
from ..views import connection_texts as texts
from ..views import joining_texts
from ..views.connect_load import ConnectLoadView
from .session import Session

_Load = tuple[float, float, float, int]  # x, y, MVA and calendar year


class ConnectLoad(QObject):
    """Works the view. While that is in sight, a click on the map places the load.

    The layers are read in the background when the view comes into sight, unless a run's files are
    as they were at the last reading. After that, each answer is worked out at once.
    """

    def __init__(self, session: Session, view: ConnectLoadView) -> None:
        super().__init__(view)
        self._session, self._view = session, view
        self._task: Task | None = None
        self._connector: LoadConnector | None = None
        self._last_read: tuple[object, LoadConnector] | None = None  # with what it was read from
        self._place: QgsReferencedPointXY | None = None
        self._joinings: list[Joining] = []
        self._kept: dict[Path, list[_Load]] = {}  # by the folder of the run that was asked
        canvas = session.iface.mapCanvas()
        self.tool, self.marks = PlaceTool(canvas), Highlight(canvas)
        # Several changes can come at once, as when a new run also brings its tab to the front.
        self._read_timer = QTimer(self)
        self._read_timer.setSingleShot(True)
        self._read_timer.timeout.connect(self._guarded(self._read))
        self.tool.picked.connect(self._place_load)
        self.tool.activated.connect(partial(view.pick_button.setChecked, True))
        self.tool.deactivated.connect(partial(view.pick_button.setChecked, False))
        view.pick_button.clicked.connect(self.tool.set_in_use)
        view.shown_changed.connect(self._start_again)
        session.result_tab.result_shown.connect(self._follow_result)
        view.question.changed.connect(self._guarded(self._answer))
        view.substation_chosen.connect(self._mark)
        view.joining_chosen.connect(self._show_joining)
        view.reinforce_button.clicked.connect(self._guarded(self._reinforce))
        view.stop_button.clicked.connect(lambda: self._task and self._task.stop())
        view.keep_button.clicked.connect(self._keep)

    def _follow_result(self) -> None:
        """Answer for the run that the session now shows. With none, forget the load's place too."""
        if self._session.result is None:
            self._place = self._last_read = None
        self._start_again(self._view.isVisible())

    def shut_down(self) -> None:
        """Let go of the map and of any work under way, as the plugin is unloaded."""
        self._view.blockSignals(True)
        self._start_again(False)

    def _start_again(self, is_in_sight: bool) -> None:
        self._abandon()
        self._connector = None
        self._read_timer.stop()
        self.marks.clear()
        self.tool.set_in_use(is_in_sight)
        self._view.show_status(tr("Reading the layers… You can already click the load's place."))
        self._view.show_kept(len(self._kept_since_run()))
        if is_in_sight:
            self._read_timer.start()

    def _read(self) -> None:
        result = self._session.result
        source = (result, file_stamps(result.study)) if result else None

        def present(connector: LoadConnector) -> None:
            self._connector, self._last_read = connector, (source, connector)
            self._view.offer_years(connector.years)
            self._answer()

        title = tr("Reading the layers")
        if result is None:
            builder = StudyBuilder(self._session.form.state(), Study)
            self._start(title, partial(_connector_of_today, builder), present)
        elif self._last_read and self._last_read[0] == source:
            present(self._last_read[1])
        else:
            self._start(title, partial(_connector_of_run, result), present)

    def _place_load(self, place: QgsReferencedPointXY) -> None:
        self._place = place
        self._view.year.interpretText()
        self._guarded(self._answer)()

    def _question(self) -> tuple[LoadConnector, _Load]:
        """Return the connector, and the load that is asked about."""
        if self._connector is None or self._place is None:
            raise InputError(tr("Click the map where the new load will be."))
        point = place_in(self._place, QgsCoordinateReferenceSystem(self._connector.crs))
        year = round(self._view.year.value())
        return self._connector, (point.x(), point.y(), self._view.mva.value(), year)

    def _answer(self) -> None:
        if self._connector is None:  # The answer follows once the layers are read.
            return
        self._abandon()
        view, (connector, load) = self._view, self._question()
        *_, mva, year = load
        view.keep_button.setEnabled(load not in self._kept_since_run())
        if joinings := connector.joinings(*load):
            self._joinings = joinings
            view.show_texts(joining_texts.verdict(connector, joinings, mva, year), "")
            view.show_joinings(connector, joinings)
            self._show_joining(0)
            return
        answers = connector.connections(*load)
        best = next((x.substation for x in answers if not x.obstacle), None)
        details = texts.conditions(connector, answers, mva)
        can_reinforce = connector.plan is not None and connector.plan.network is None
        if not best and not can_reinforce:
            details += " " + tr("Keep the load and press Plan to see what must be built.")
        view.show_texts(texts.verdict(connector, answers, mva, year), details)
        view.show_connections(answers, connector.years[0])
        view.reinforce_button.setVisible(not best and can_reinforce)
        self._mark(best)

    def _show_joining(self, number: int) -> None:
        """Describe one way to join the lines, and draw its new section."""
        (connector, (x, y, *_)), way = self._question(), self._joinings[number]
        self._view.details.setText(joining_texts.details(connector, self._joinings, way))
        self._draw(connector, (x, y), connector.route_to(x, y, way) if isfinite(way.km) else [])

    def _mark(self, site: str | None) -> None:
        """Ring the load's place, and draw the route from it to a site if one is given."""
        connector, (x, y, *_) = self._question()
        self._draw(connector, (x, y), connector.route(x, y, site) if site else [])

    def _draw(self, connector: LoadConnector, place: Place, route: Sequence[Place]) -> None:
        self.marks.show([place], connector.crs, [route] if route else [])
        for band in self.marks.bands:  # The route must stand out from the plan's feeders.
            band.setStrokeColor(QColor("#AA3377"))
        has_lines = connector.study.lines or (connector.plan and connector.plan.network)
        if route and has_lines:  # One of those may have that colour.
            self.marks.bands[0].setLineStyle(Qt.PenStyle.DotLine)

    def _reinforce(self) -> None:
        view, (connector, load) = self._view, self._question()

        def present(search: ReinforcementSearch) -> None:
            view.show_texts(
                texts.reinforcement_verdict(connector, search),
                texts.reinforcement_details(connector, search),
            )
            view.reinforce_button.setVisible(search.is_cut_short)
            self._mark(search.found.supplier if search.found else None)

        title = tr("Searching for a reinforcement")
        task = self._start(title, partial(connector.reinforcement, *load), present)
        task.progressed.connect(self._show_progress)
        view.details.setText(f"{title}…")
        view.reinforce_button.hide()
        view.stop_button.show()

    def _show_progress(self, progress: Progress) -> None:
        if self._task is not None and self.sender() is self._task:
            self._view.details.setText(f"{progress.stage}… {progress.fraction:.0%}")

    def _keep(self) -> None:
        session, place = self._session, self._place
        with session.run_bar.guarded():
            connector, load = self._question()
            # A load of today would count as connected already, and its feeder would cost nothing.
            mva, year = load[2], max(load[3], connector.years[1])
            chosen = (picker.layers.currentLayer() for picker in session.form.customers.pickers)
            customers = [layer for layer in chosen if layer is not None]
            crs = QgsCoordinateReferenceSystem(connector.crs)
            layer = loads_layer(customers, session.home, crs)
            name = add_load(layer, customers, place, mva, year)
            if picker := session.form.customers.include(layer):
                picker.restore({"source": layer.id(), **CUSTOMER_SETTINGS})
            self._kept_since_run().append(load)
            self._view.keep_button.setEnabled(False)
            self._view.show_kept(len(self._kept_since_run()))
            text = tr(
                "“{name}” is kept in the layer “{layer}”: {mva:g} MVA from {year}. Press Plan."
            )
            session.messages.success(text.format(name=name, layer=layer.name(), mva=mva, year=year))
            if session.result is None:  # Today's network is read from the form, which has changed.
                self._follow_result()

    def _kept_since_run(self) -> list[_Load]:
        result = self._session.result
        return self._kept.setdefault(result.folder, []) if result else []

    def _start(
        self, title: str, work: Callable[[Monitor], Any], present: Callable[[Any], None]
    ) -> Task:
        """Do `work` in the background in place of any other, and then `present` its result."""

        def succeeded(outcome: Any) -> None:
            self._end()
            self._guarded(partial(present, outcome))()

        def failed(error: BaseException) -> None:
            self._end()
            self._show_error(error)

        self._abandon()
        self._task = Task(title, work, succeeded, failed, quiet=True).start()
        return self._task

    def _abandon(self) -> None:
        if self._task is not None:
            self._task.abandon()
        self._end()

    def _end(self) -> None:
        self._task = None
        self._view.stop_button.hide()

    def _guarded(self, action: Callable[[], None]) -> Callable[..., None]:
        """Return a slot that calls `action`, and shows any error in place of the answer."""

        def slot(*_: object) -> None:
            try:
                action()
            except Exception as error:
                self._show_error(error)

        return slot

    def _show_error(self, error: BaseException) -> None:
        self.marks.clear()
        if isinstance(error, PlannerError):
            self._view.show_status(str(error))
        else:
            self._view.show_status("")
            self._session.messages.fault(error)


def _connector_of_run(result: ResultFolder, monitor: Monitor) -> LoadConnector:
    return LoadConnector(prepare_again(result.study, result.plan, monitor), result.plan)


def _connector_of_today(builder: StudyBuilder[Study], monitor: Monitor) -> LoadConnector:
    with temporary_folder() as folder:
        return LoadConnector(prepare(builder.study(folder, monitor), monitor), None)
