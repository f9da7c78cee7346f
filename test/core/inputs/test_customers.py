import numpy as np
import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.demand import count_demand, read_demand
from substation_planner.core.study.schema import DemandStudy
from support.studies import ORIGIN, write_layer


def study_of(tmp_path, columns, settings=None, **layer):
    count = len(next(iter(columns.values())))
    source = write_layer(
        tmp_path / "c.gpkg", shapely.points(ORIGIN + np.ones((count, 2))), **columns
    )
    customers = {"source": source, "demand_field": "use", **layer}
    return DemandStudy.from_document({"customers": customers, **(settings or {})})


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("MVA", 2),
        ("kVA", 2000),
        ("MW", 1.6),
        ("kW", 1600),
        ("MWh/year", 7008),
        ("kWh/year", 7_008_000),
    ],
)
def test_each_unit_gives_two_mva(tmp_path, unit, value):
    settings = {"network": {"power_factor": 0.8}, "economics": {"load_factor": 0.5}}
    study = study_of(tmp_path, {"use": [value]}, settings, demand_unit=unit)
    assert count_demand(study, NO_MONITOR) == pytest.approx([2])


def test_scale_and_growth_compound_and_a_blank_rate_takes_the_layers(tmp_path):
    columns = {"use": [1000, 1000], "rate": [0.2, None]}
    layer = {"scale": 0.5, "growth_rate": 0.1, "growth_field": "rate"}
    study = study_of(tmp_path, columns, {"economics": {"years": 2}}, **layer)
    assert read_demand(study, NO_MONITOR).customers.demand_mva == pytest.approx([0.72, 0.605])


def test_without_a_demand_field_each_customer_counts_as_one(tmp_path):
    study = study_of(tmp_path, {"use": [7, 8, 9]}, demand_field=None, scale=4)
    assert count_demand(study, NO_MONITOR) == pytest.approx([0.004] * 3)


def test_unusable_rows_are_counted_and_kept_with_their_reason(tmp_path):
    customers = read_demand(
        study_of(tmp_path, {"use": ["5", "", "-1", "N/D"]}), NO_MONITOR
    ).customers
    assert customers.demand_mva.tolist() == [0.005]
    assert customers.left_out[["row", "reason"]].values.tolist() == [
        [2, "no demand given"],
        [3, "negative demand"],
        [4, "no demand given"],
    ]
    assert "2 of 4 rows are left out, for no demand given (rows 2, 4)" in customers.warnings[1]


@pytest.mark.parametrize(
    ("columns", "layer", "words"),
    [
        (
            {"use": ["5", "lots"]},
            {},
            "Layer “c.gpkg”, row 2: “lots” in the field “use” is not a number",
        ),
        ({"usage": [1]}, {}, "there is no field “use”. Choose one of: usage"),
        ({"use": [0, 0]}, {}, "no customer has any demand"),
        (
            {"use": [1], "rate": ["300%"]},
            {"growth_field": "rate"},
            "row 1: a growth of 3 means 300% a year",
        ),
        (
            {"use": [1]},
            {"crs": "EPSG:4326"},
            "row 1: .500001, 5000001. is not a usable position in WGS 84",
        ),
        ({"use": [1]}, {"crs": "EPSG:1"}, "“EPSG:1” is not a known CRS"),
        ({"use": [1]}, {"layer": "other"}, "name one of the layers of c.gpkg .the key layer.: c"),
    ],
)
def test_bad_input_names_its_place_and_cause(tmp_path, columns, layer, words):
    with pytest.raises(InputError, match=words):
        read_demand(study_of(tmp_path, columns, **layer), NO_MONITOR)


def test_the_default_crs_is_the_utm_zone(tmp_path):
    source = write_layer(tmp_path / "c.gpkg", [shapely.Point(-52.0, -28.1)], "EPSG:4326")
    assert (
        read_demand(DemandStudy.from_document({"customers": {"source": source}}), NO_MONITOR).crs
        == "EPSG:32722"
    )


@pytest.mark.parametrize(
    ("crs", "words"),
    [
        ("EPSG:4326", "not in metres"),
        ("EPSG:2227", "not in metres"),
        ("EPSG:3857", "misstates lengths by 42%"),
    ],
)
def test_a_working_crs_must_be_true_metres(tmp_path, crs, words):
    with pytest.raises(InputError, match=words):
        read_demand(study_of(tmp_path, {"use": [1]}, {"crs": crs}), NO_MONITOR)
