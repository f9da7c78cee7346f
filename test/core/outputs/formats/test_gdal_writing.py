"""A full disk is always noticed, a defect is not taken for one, and the process is left alone."""

import resource
import signal
import sys
import warnings
from contextlib import contextmanager

import geopandas as gpd
import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.outputs.formats.gdal_writing import gdal_faults
from substation_planner.core.outputs.formats.geopackage import read_layers, write_layers
from substation_planner.core.outputs.formats.shapefiles import write_shapefile

ROWS = 200


def frame_of(**columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(range(ROWS), 0), crs=32633)


def write_geopackage(frame, path):
    write_layers({"rows": frame}, path, NO_MONITOR)


@contextmanager
def no_file_above(size):
    usual_handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    usual_limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual_limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual_limits)
        signal.signal(signal.SIGXFSZ, usual_handler)


@pytest.mark.parametrize("text", ["x", "x" * 150], ids=["mostly shapes", "mostly text"])
@pytest.mark.parametrize(
    ("write", "suffix"), [(write_geopackage, "gpkg"), (write_shapefile, "shp")]
)
def test_a_disk_that_fills_at_any_point_is_an_os_error(tmp_path, monkeypatch, write, suffix, text):
    frame, hooked = frame_of(name=[text] * ROWS), []
    if text == "x":
        frame.geometry = frame.buffer(1, 2)
    monkeypatch.setattr(sys, "excepthook", lambda *fault: hooked.append(fault))
    monkeypatch.setattr(sys, "unraisablehook", hooked.append)
    write(frame, tmp_path / f"whole.{suffix}")
    needed = max(file.stat().st_size for file in tmp_path.iterdir())
    for room in [*range(0, needed - 2, needed // 12), needed - 2]:
        with pytest.raises(OSError), no_file_above(room):
            write(frame, tmp_path / f"{room}.{suffix}")
    assert not hooked


@pytest.mark.parametrize("error", [KeyError("mva"), TypeError("None"), RuntimeError("ours")])
def test_a_defect_keeps_its_own_error(error):
    with pytest.raises(type(error)), gdal_faults():
        raise error


@pytest.mark.parametrize(
    ("write", "name", "frame"),
    [
        (write_geopackage, "a.gpkg", frame_of(fid=[7] * ROWS)),
        (write_geopackage, "a.gpkg", frame_of(fid=["text"] * ROWS)),
        (write_geopackage, "a.gpkg", frame_of(a=range(ROWS), b=2).rename(columns={"b": "a"})),
        (
            write_shapefile,
            "a.shp",
            frame_of().set_geometry([shapely.Point(0, 0), shapely.box(0, 0, 1, 1)] * (ROWS // 2)),
        ),
    ],
    ids=["repeated keys", "text as keys", "repeated fields", "mixed shapes"],
)
def test_rows_that_do_not_fit_the_format_are_not_taken_for_a_full_disk(
    tmp_path, write, name, frame
):
    with pytest.raises(Exception) as raised:
        write(frame, tmp_path / name)
    assert not isinstance(raised.value, OSError)


def test_a_missing_layer_or_a_damaged_file_is_a_plain_message(tmp_path):
    write_geopackage(frame_of(), tmp_path / "a.gpkg")
    (tmp_path / "b.gpkg").write_bytes((tmp_path / "a.gpkg").read_bytes()[:5000])
    for file, layer in (("a.gpkg", "domains"), ("b.gpkg", "rows")):
        with pytest.raises(InputError, match=f"{file} cannot be read"):
            list(read_layers(tmp_path / file, layer))


def test_the_hooks_and_warning_filters_are_left_alone():
    def shared_state():
        return sys.excepthook, sys.unraisablehook, list(warnings.filters)

    before = shared_state()
    with gdal_faults():
        assert shared_state() == before
