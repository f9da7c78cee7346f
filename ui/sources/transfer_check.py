"""Notices when a layer from a server or a database breaks off while it is read.

QGIS raises no error then: the features simply end, as if the layer had no more. What gives it away
is an error that the layer's provider has noted, or a count of features that was not reached.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Callable

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureIterator,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, QThread, pyqtSignal, pyqtSlot

from ...core.inputs.parsing.table import layer_error
from ...i18n import tr

# A script may keep the layer's thread waiting for this one, so the wait for it must end.
_LONGEST_WAIT_S = 10


def is_remote(layer: QgsVectorLayer) -> bool:
    """Return whether the layer comes from a server or a database, not from a file or memory."""
    if layer.providerType() == "ogr":
        path = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path")
        try:
            return not (path and Path(path).exists())
        except OSError:  # an address can be too long for a file's name
            return True
    return layer.providerType() not in ("memory", "delimitedtext")


class TransferCheck(QObject):
    """Watches the reading of one layer. It can be used on any thread, and outlives the layer.

    `count` returns the number of features that are expected, or -1 if that is not known.
    """

    _task_sent = pyqtSignal(object)

    def __init__(self, layer: QgsVectorLayer, count: Callable[[], int]) -> None:
        super().__init__()
        self._name = layer.name()
        self._provider = layer.dataProvider()
        self._is_ogr = layer.providerType() == "ogr"
        self._is_remote = is_remote(layer)
        self._errors: list[str] = []
        self._expected = -1
        if self._is_remote:
            self.moveToThread(layer.thread())
            self._task_sent.connect(self._do)
            self._on_layers_thread(self._start_afresh)
            if not QgsDataSourceUri(layer.source()).useEstimatedMetadata():
                self._expected = count()

    def checked(self, features: QgsFeatureIterator) -> Iterator[QgsFeature]:
        """Yield the features, and then raise an InputError if they were not the whole layer."""
        count = 0
        gdal.ErrorReset()
        for feature in features:
            yield feature
            count += 1
            gdal.ErrorReset()
        # QGIS does not pass on GDAL's errors. One that is left now came in place of a feature.
        has_failed = self._is_ogr and gdal.GetLastErrorType() >= gdal.CE_Failure
        causes = [gdal.GetLastErrorMsg()] if has_failed else []
        if self._is_remote:
            self._on_layers_thread(self._receive_errors)
            causes += self._errors
        if count < self._expected:
            causes.insert(0, tr("it should have {count:,}").format(count=self._expected))
        if causes:
            problem = tr(
                "its source broke off after {count:,} rows ({cause}). Check the connection, reload "
                "the layer and try again, or save the whole layer as a file and choose that."
            )
            raise layer_error(self._name, problem.format(count=count, cause="; ".join(causes[:2])))

    def _start_afresh(self) -> None:
        """Drop what an earlier, failed download has left in the cache, and listen for errors."""
        provider = self._provider
        if provider.hasErrors():
            provider.clearErrors()
            # The panel counts again when a layer changes, and would never stop on a broken one.
            was_blocked = provider.blockSignals(True)
            provider.reloadData()
            provider.blockSignals(was_blocked)
        provider.raiseError.connect(self._note_error)

    def _receive_errors(self) -> None:
        """Deliver the errors that a download has posted to the provider from its own thread."""
        if not sip.isdeleted(self._provider):
            QCoreApplication.sendPostedEvents(self._provider, QEvent.Type.MetaCall)

    def _on_layers_thread(self, action: Callable[[], None]) -> None:
        """Do `action` on the thread that the layer belongs to, and wait for it."""
        if QThread.currentThread() == self.thread():
            action()
            return
        done = threading.Event()
        self._task_sent.emit(action)
        self._task_sent.emit(done.set)
        done.wait(_LONGEST_WAIT_S)

    @pyqtSlot(object)
    def _do(self, action: Callable[[], None]) -> None:
        action()

    @pyqtSlot(str)
    def _note_error(self, text: str) -> None:
        self._errors.append(text)
