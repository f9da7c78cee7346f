"""Reads each feature of a layer from a server or a database once, and notices if that fails.

QGIS raises no error when a transfer breaks off: the features simply end, as if the layer had no
more. What gives it away is an error that the layer's provider has noted, or a wrong count.

QGIS also downloads some layers into a cache, on a thread of its own. It stores each page and then
announces it, so a reader that joins between those two steps gets the page twice.
"""

from __future__ import annotations

import threading
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Callable

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject, QThread, pyqtSignal, pyqtSlot

from ...core.common.progress import Monitor
from ...core.inputs.parsing.table import layer_error
from ...i18n import tr

# A script may keep the layer's thread waiting for this one, so the wait for it must end.
_LONGEST_WAIT_S = 10
_ROWS_PER_CANCEL_CHECK = 1000
_CACHING_PROVIDERS = ("WFS", "OAPIF")


def is_remote(layer: QgsVectorLayer) -> bool:
    """Return whether the layer comes from a server or a database, not from a file or memory."""
    if layer.providerType() == "ogr":
        path = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path")
        try:
            return not (path and Path(path).exists())
        except OSError:  # an address can be too long for a file's name
            return True
    return layer.providerType() not in ("memory", "delimitedtext")


def features_of(layer: QgsVectorLayer, request: QgsFeatureRequest) -> Iterable[QgsFeature]:
    """Return the features as they arrive, without repeats. They may not be the whole layer."""
    features = layer.getFeatures(request)
    return _without_repeats(features) if layer.providerType() in _CACHING_PROVIDERS else features


def _without_repeats(features: Iterable[QgsFeature]) -> Iterator[QgsFeature]:
    """Skip the ids that were seen. This is for the cache alone: rows of a view may share an id."""
    seen = set()
    for feature in features:
        if feature.id() not in seen:
            seen.add(feature.id())
            yield feature


def _tells_no_number(oapif_source: str) -> bool:
    """Return whether an OGC API server leaves the counting to QGIS, which can be out either way.

    A layer that may download only one feature knows of more only if the server has told it.
    """
    uri = QgsDataSourceUri(oapif_source)
    uri.removeParam("maxNumFeatures")
    uri.setParam("maxNumFeatures", "1")
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    probe = QgsVectorLayer(uri.uri(False), "", "OAPIF", options)
    return probe.isValid() and probe.featureCount() in (0, 1)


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
        self._is_cached = layer.providerType() in _CACHING_PROVIDERS
        self._oapif_source = layer.source() if layer.providerType() == "OAPIF" else ""
        self._count = count
        self._errors: list[str] = []
        self._expected = -1
        if self._is_remote:
            self.moveToThread(layer.thread())
            self._task_sent.connect(self._do)
            self._on_layers_thread(self._start_afresh)
            if not QgsDataSourceUri(layer.source()).useEstimatedMetadata():
                self._expected = count()

    def checked(
        self, get_features: Callable[[], QgsFeatureIterator], monitor: Monitor
    ) -> Generator[QgsFeature, None, None]:
        """Yield each feature once, and then raise an InputError if they were not the whole layer.

        Close the generator on the thread that has used it.
        """
        if self._is_cached:
            # A repeat may have another id. Once the download has ended, there are no repeats.
            for _ in self._read(get_features(), monitor):
                pass
        count = yield from self._read(get_features(), monitor)
        # QGIS does not pass on GDAL's errors. One that is left now came in place of a feature.
        has_failed = self._is_ogr and gdal.GetLastErrorType() >= gdal.CE_Failure
        causes = [gdal.GetLastErrorMsg()] if has_failed else []
        if self._is_remote:
            self._on_layers_thread(self._receive_errors)
            causes += self._errors
        if not causes and self._expected not in (-1, count):
            self._on_layers_thread(lambda: self._reconsider(count))
        if count < self._expected:
            causes.insert(0, tr("it should have {count:,}").format(count=self._expected))
        if causes:
            problem = tr(
                "its source broke off after {count:,} rows ({cause}). Check the connection, reload "
                "the layer and try again, or save the whole layer as a file and choose that."
            )
            raise layer_error(self._name, problem.format(count=count, cause="; ".join(causes[:2])))
        if 0 <= self._expected < count:
            problem = tr(
                "its source gave {count:,} rows but should have {expected:,}, so some may have "
                "come twice. Reload the layer and try again, or save it as a file, check that for "
                "repeated rows and choose it."
            )
            raise layer_error(self._name, problem.format(count=count, expected=self._expected))

    def _read(
        self, features: QgsFeatureIterator, monitor: Monitor
    ) -> Generator[QgsFeature, None, int]:
        """Yield the features, and return their number."""
        count = 0
        gdal.ErrorReset()
        try:
            # A request with a limit does not wait for the download's end, so it may have repeats.
            for feature in _without_repeats(features) if self._is_cached else features:
                if count % _ROWS_PER_CANCEL_CHECK == 0:
                    monitor.checkpoint()
                yield feature
                count += 1
                gdal.ErrorReset()
        finally:
            sip.delete(features)  # which lets go of the source, on the thread that has opened it
        return count

    def _reconsider(self, count: int) -> None:
        """Correct the expected number if it was not the source's promise but QGIS's own tally."""
        if self._oapif_source and _tells_no_number(self._oapif_source):
            self._expected = -1
        elif count > self._expected and not sip.isdeleted(self._provider):
            self._expected = self._count()  # a tally grows with the rows that QGIS has seen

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
