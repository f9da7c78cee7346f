"""The command that opens a file as one of a study's layers, such as its customers."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication, QEvent

from ...core.inputs.guessing.words import says
from ...core.inputs.parsing.table import layer_error
from ...i18n import tr
from ..common import dialogs
from ..form.layer_picker import LayerPicker
from ..form.role_forms import ROLE_FORMS
from ..maps.canvas import zoom_to_layers
from ..maps.input_layers import add_input_layer
from ..sources.layer_opening import new_layer, sources_in
from .session import STUDY_TAB, Session

_USUAL_FILES = (
    "*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.shp *.gpkg *.geojson *.kml *.kmz *.gml *.tab "
    "*.dxf *.zip"
)


def choose_file(session: Session, picker: LayerPicker) -> None:
    """Ask for a file, and for one of its layers if it has several. Choose that in the picker."""
    kinds = tr("Tables and maps ({files});;All files (*)").format(files=_USUAL_FILES)
    near = session.data_folder or session.home.parent
    path = dialogs.file_to_open(session.tabs, tr("Choose a file"), near, kinds)
    if path is None:
        return
    session.data_folder = path.parent
    session.messages.clear()
    sources = sources_in(path)
    names = sorted(sources, key=lambda name: not says(name, *ROLE_FORMS[picker.role].name_words))
    question = tr("The file holds several sheets or layers. Which one is it?")
    name = dialogs.one_of(session.tabs, path.name, question, names) if names[1:] else names[0]
    if name is None:
        return
    uri, provider = sources[name]
    layer = new_layer(uri, name, provider)
    if not layer.isValid():
        raise layer_error(name, tr("QGIS cannot open it. Close it in other programs, and retry."))
    layer = add_input_layer(picker.role, layer)
    picker.choose(layer)
    picker.layers.activated.emit(picker.layers.currentIndex())  # as if it were picked from the list
    if picker.role == "sites":  # On a small screen their count and currency lie out of sight.
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        session.tabs.widget(STUDY_TAB).ensureWidgetVisible(session.form.candidate_button, 0, 80)
    if layer.crs().isValid() and picker.role == "customers":
        zoom_to_layers(session.iface.mapCanvas(), [layer])
