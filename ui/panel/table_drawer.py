"""Keep the chosen tables of customers and sites drawn on the map, so that a slip is seen early."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject

from ...core.common.errors import Cancelled, InputError
from ...i18n import tr
from ..commands.session import STUDY_TAB, Session
from ..common.task import Task
from ..common.widgets import debounce_timer
from ..form.layer_picker import LayerPicker
from ..maps.canvas import zoom_to_layers
from ..maps.drawn_tables import draw, drawings, remove_drawings
from ..sources.table_points import POINT_SETTINGS, TablePoints, points_writer


class TableDrawer(QObject):
    """Draws each chosen layer that QGIS cannot place, and again whenever its positions may change.

    Each drawing has a key, which names its role and its layer.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session.form)
        self._session = session
        self._tasks: dict[str, Task] = {}
        self._drawn_from: dict[str, object] = {}  # the revision and the settings of each layer
        self._first_crs: str | None = None  # the CRS that the map may have taken from a drawing
        self._timer = debounce_timer(self, self._update)
        for layers in (session.form.customers, session.form.sites):
            layers.changed.connect(self._timer.start)

    @property
    def busy(self) -> bool:
        """Whether a drawing is waiting or under way."""
        return self._timer.isActive() or bool(self._tasks)

    def abandon(self) -> None:
        """Cancel all work, and forget what has been drawn."""
        self._timer.stop()
        self._first_crs = None
        for key in list(self._drawn_from):
            self._forget(key)

    def _forget(self, key: str) -> None:
        self._drawn_from.pop(key, None)
        if task := self._tasks.pop(key, None):
            task.abandon()

    def _update(self) -> None:
        form = self._session.form
        wanted = {}
        for picker in (*form.customers.pickers, *form.sites.pickers):
            layer = picker.layers.currentLayer()
            if layer and not (layer.isSpatial() and layer.crs().isValid()):
                wanted[f"{picker.role} {layer.id()}"] = picker
        for key in self._drawn_from.keys() - wanted.keys():
            self._forget(key)
        remove_drawings(drawings().keys() - wanted.keys())
        for key, picker in wanted.items():
            self._start(key, picker)

    def _start(self, key: str, picker: LayerPicker) -> None:
        """Start to draw a picker's layer, unless nothing that bears on its points has changed."""
        entry = {name: value for name, value in picker.state().items() if name in POINT_SETTINGS}
        if self._drawn_from.get(key) == (picker.revision, entry):
            return
        self._forget(key)
        self._drawn_from[key] = (picker.revision, entry)
        try:
            work = points_writer(entry, self._session.home)
        except InputError:  # The count below the layer says what is missing.
            remove_drawings([key])
            return
        show = partial(self._show, key, picker.role, picker.layers.currentLayer().name())
        fail = partial(self._fail, key)
        self._tasks[key] = Task(tr("Drawing the positions"), work, show, fail, quiet=True).start()

    def _show(self, key: str, role: str, name: str, points: TablePoints | None) -> None:
        del self._tasks[key]
        project, canvas = QgsProject.instance(), self._session.iface.mapCanvas()
        is_first = not any(layer.isSpatial() for layer in project.mapLayers().values())
        if points is None:
            remove_drawings([key])
        elif self._session.tabs.currentIndex() != STUDY_TAB:
            # A run is being looked at, as in a reopened project. Its map must stay as it is.
            draw(key, role, name, points, is_ticked=False)
        elif draw(key, role, name, points):
            crs = drawings()[key].crs()
            # A map takes the CRS of its first layer, which is far off if X and Y were swapped.
            if role == "customers" and project.crs().authid() == self._first_crs:
                project.setCrs(crs)
                canvas.setDestinationCrs(crs)
                self._first_crs = crs.authid()
            elif is_first and project.crs() != crs:
                self._first_crs = crs.authid()
            zoom_to_layers(canvas, drawings().values())
            self._session.messages.clear_error()  # It was about the positions as they were before.

    def _fail(self, key: str, error: BaseException) -> None:
        del self._tasks[key]
        remove_drawings([key])
        if not isinstance(error, Cancelled):
            with self._session.run_bar.guarded():
                raise error
