"""Show the customer count and total MVA in the form, so that a wrong unit is seen before a run."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, QTimer

from ...core.common.errors import PlannerError
from ...core.common.file_locks import temporary_folder
from ...core.common.progress import Monitor
from ...core.inputs.customers import unit_warnings
from ...core.inputs.demand import count_demand
from ...core.study.schema import DemandStudy
from ...i18n import tr
from ..common.task import Task
from ..form.study_form import StudyForm
from ..sources.study_builder import StudyBuilder

# A count starts only when the form has been left alone for this long.
_DEBOUNCE_MS = 300


class DemandCounter(QObject):
    """Recounts the demand in the background whenever a setting that affects it changes."""

    def __init__(self, form: StudyForm) -> None:
        super().__init__(form)
        self._form = form
        self._task: Task | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_DEBOUNCE_MS)
        self._timer.timeout.connect(self._count)
        for part in (form.customers, form.parts["network"], form.parts["economics"]):
            part.changed.connect(self._recount)
        self._count()

    def abandon(self) -> None:
        """Cancel any count that is waiting or under way."""
        self._timer.stop()
        if self._task is not None:
            self._task.abandon()
        self._task = None

    def _recount(self) -> None:
        self.abandon()
        self._show(tr("Counting…"))
        self._timer.start()

    def _count(self) -> None:
        state = self._form.state()
        if not all(layer["source"] for layer in state["customers"]):
            self._show(tr("Choose the layer that holds your customers."))
            return
        try:
            builder = StudyBuilder(
                {key: state[key] for key in ("customers", "network", "economics")}, DemandStudy
            )
        except PlannerError as error:
            self._show(str(error))
            return

        def work(monitor: Monitor) -> str:
            with temporary_folder() as folder:
                study = builder.study(folder, monitor)
                count, mva = count_demand(study, monitor)
            text = tr("{count:,} customers, {mva} MVA in year {years}")
            counted = text.format(
                count=count,
                mva=f"{mva:,.1f}" if mva >= 1 else f"{mva:.2g}",
                years=study.economics.years,
            )
            return "\n".join([counted, *unit_warnings(count, mva)])

        self._task = Task(
            tr("Counting customers"), work, self._show, self._show, quiet=True
        ).start()

    def _show(self, outcome: object) -> None:
        """End the count, and show a text or an error in the form's demand label."""
        self._task = None
        self._form.demand_label.setText(str(outcome))
