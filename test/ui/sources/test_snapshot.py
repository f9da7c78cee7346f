"""A copy of a layer is whole or refused, and never leaves its file open."""

import gc
from contextlib import suppress
from itertools import count
from pathlib import Path

import geopandas
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureIterator,
    QgsNullSymbolRenderer,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from substation_planner.core.common.errors import Cancelled, InputError
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.ui.processing.provider import Provider
from substation_planner.ui.sources.layer_reading import sample_of
from substation_planner.ui.sources.snapshot import Snapshot
from substation_planner.ui.sources.transfer_check import TransferCheck
from support.driving import counted, press, wait_until
from support.feature_server import feature_server

BROKE_OFF = "Layer “Meters”: its source broke off after 400 rows"


def web_layer(server, provider="OAPIF"):
    uris = {
        "OAPIF": f"url='{server.url}' typename='meters'",
        "ogr": f"OAPIF:{server.url}|layername=meters",
    }
    layer = QgsVectorLayer(uris[provider], "Meters", provider)
    layer.setRenderer(QgsNullSymbolRenderer())  # or the map still downloads when the server is gone
    return QgsProject.instance().addMapLayer(layer)


def open_files():
    paths = []
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            paths.append(str(handle.readlink()))
    return paths


@pytest.fixture
def aggregate_loads(qgis_app):
    provider, registry = Provider(), QgsApplication.processingRegistry()
    registry.addProvider(provider)
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    yield registry.createAlgorithmById("substationplanner:aggregateloads"), context
    context.temporaryLayerStore().removeAllMapLayers()
    registry.removeProvider(provider)
    QgsProject.instance().clear()


@pytest.mark.parametrize(
    ("provider", "tells_count"), [("OAPIF", True), ("OAPIF", False), ("ogr", False)]
)
def test_the_panel_refuses_a_web_layer_until_it_comes_whole(panel, provider, tells_count):
    with feature_server(tells_count) as server:
        picker = panel.form.customers.pickers[0]
        picker.layers.setLayer(web_layer(server, provider))
        assert BROKE_OFF in counted(panel)
        # By now QGIS has the 400 rows in its cache, and would give them again without an error.
        assert BROKE_OFF in press(panel, panel.form.preview_button)
        server.is_broken.value = False
        assert "6.0 MVA in all" in press(panel, panel.form.preview_button)


@pytest.mark.parametrize("form", ["id", "address", "definition"])
def test_processing_refuses_a_web_layer_that_breaks_off(aggregate_loads, form):
    algorithm, context = aggregate_loads
    with feature_server(tells_count=False) as server:
        if form == "address":
            source = f"OAPIF://url='{server.url}' typename='meters'"
        else:
            source = web_layer(server).id()
        if form == "definition":
            source = QgsProcessingFeatureSourceDefinition(source)
        values = {"CUSTOMERS": source, "DEMAND_FIELD": "kva", "OUTPUT": "memory:"}
        with pytest.raises(QgsProcessingException, match="broke off after 400 rows"):
            algorithm.run(values, context, QgsProcessingFeedback(), {}, False)


def test_processing_in_the_background_refuses_it_until_it_comes_whole(aggregate_loads):
    algorithm, context = aggregate_loads
    outcomes, feedback = [], QgsProcessingFeedback()
    with feature_server(tells_count=False) as server:
        values = {"CUSTOMERS": web_layer(server).id(), "DEMAND_FIELD": "kva", "OUTPUT": "memory:"}
        for attempt, is_broken in enumerate((True, False)):
            server.is_broken.value = is_broken
            task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
            task.executed.connect(lambda succeeded, _: outcomes.append(succeeded))
            QgsApplication.taskManager().addTask(task)
            wait_until(lambda attempt=attempt: outcomes[attempt:])
    assert outcomes == [False, True]
    assert BROKE_OFF in feedback.textLog()


def test_fewer_rows_than_the_server_promised_are_refused_without_any_error(panel, tmp_path):
    with feature_server(rows=400) as server:
        snapshot = Snapshot.of_layer(web_layer(server), ["kva"], selected_only=False)
        with pytest.raises(InputError, match=r"after 400 rows \(it should have 600\)"):
            snapshot.write(tmp_path / "copy.gpkg", NO_MONITOR)


def test_more_rows_than_the_server_promised_are_refused(panel, tmp_path):
    with feature_server(rows=700) as server:
        server.is_broken.value = False
        snapshot = Snapshot.of_layer(web_layer(server), ["kva"], selected_only=False)
        with pytest.raises(InputError, match="gave 700 rows but should have 600"):
            snapshot.write(tmp_path / "copy.gpkg", NO_MONITOR)


def places_in_copy(snapshot, folder):
    snapshot.write(folder / "copy.gpkg", NO_MONITOR)
    return [(point.x, point.y) for point in geopandas.read_file(folder / "copy.gpkg").geometry]


@pytest.mark.parametrize("tally", [500, 700])
def test_a_count_that_qgis_has_made_itself_is_not_taken_for_a_promise(panel, tmp_path, tally):
    with feature_server(tells_count=False) as server:
        server.is_broken.value = False
        layer = web_layer(server)
        snapshot = Snapshot(layer, layer.getFeatures, TransferCheck(layer, lambda: tally), ["kva"])
        assert len(places_in_copy(snapshot, tmp_path)) == 600


def test_a_count_that_has_grown_during_the_transfer_holds(panel, tmp_path):
    tallies = iter([200, 600])
    with feature_server() as server:
        server.is_broken.value = False
        layer = web_layer(server)
        transfer = TransferCheck(layer, lambda: next(tallies))
        snapshot = Snapshot(layer, layer.getFeatures, transfer, ["kva"])
        assert len(places_in_copy(snapshot, tmp_path)) == 600


def with_first_page_twice(features, id_shift=0):
    """Return an iterator such as QGIS gives a reader that joins while a page is being stored."""
    features = list(features)
    repeats = [QgsFeature(feature) for feature in features[:40]]
    for feature in repeats:
        feature.setId(feature.id() + id_shift)
    return Replay(repeats + features)


class Replay(QgsFeatureIterator):
    def __init__(self, features):
        super().__init__()
        self._features = features

    def __iter__(self):
        return iter(self._features)


# The download is running for the first reader alone, or for all, as a limit ends the first early.
@pytest.mark.parametrize(("id_shift", "early_readers"), [(1000, 1), (0, 9)])
def test_a_page_that_qgis_gives_twice_is_copied_once(panel, tmp_path, id_shift, early_readers):
    readers = count()

    def get_features(request):
        features = layer.getFeatures(request)
        is_early = next(readers) < early_readers
        return with_first_page_twice(features, id_shift) if is_early else features

    with feature_server(tells_count=False) as server:
        server.is_broken.value = False
        layer = web_layer(server)
        snapshot = Snapshot(layer, get_features, TransferCheck(layer, lambda: -1), ["kva"])
        places = places_in_copy(snapshot, tmp_path)
    assert len(places) == len(set(places)) == 600


def test_a_page_that_qgis_gives_twice_is_sampled_once(panel, monkeypatch):
    with feature_server(tells_count=False, rows=50) as server:
        layer = web_layer(server)
        features = with_first_page_twice(layer.getFeatures())
        monkeypatch.setattr(layer, "getFeatures", lambda _: features)
        assert len(sample_of(layer, {}).column("kva").texts) == 50


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="only Linux lists open files there")
@pytest.mark.parametrize("error", [Cancelled, InputError])
def test_a_cancelled_or_failed_copy_is_closed_while_its_error_lives(panel, tmp_path, error):
    with feature_server() as server:
        snapshot = Snapshot.of_layer(web_layer(server), ["kva"], selected_only=False)
        with pytest.raises(error) as raised:
            snapshot.write(tmp_path / "c.gpkg", Monitor(should_cancel=lambda: error is Cancelled))
    assert raised.traceback
    assert (tmp_path / "c.gpkg").exists()
    assert not [path for path in open_files() if str(tmp_path) in path]
    del raised, snapshot  # a web layer's features must not outlive QGIS
    gc.collect()
