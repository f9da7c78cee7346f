import json
import re

import pytest

from substation_planner.core import InputError, load_study
from substation_planner.core.study.file import save_study
from support.studies import CASES

LEAST = {"customers": {"source": "in/c.shp"}, "sites": {"source": "s.shp"}}


def load(tmp_path, document):
    (tmp_path / "study.json").write_text(json.dumps(document))
    return load_study(tmp_path / "study.json")


def test_defaults_are_those_of_the_town_case(tmp_path):
    study, town = load(tmp_path, LEAST), load_study(CASES / "town-60/study.json")
    for part in ("network", "economics", "transformers", "conductors"):
        assert getattr(study, part) == getattr(town, part)
    assert study.domains.method == "clusters"


def test_paths_are_relative_to_the_file_that_holds_them(tmp_path):
    study = load(tmp_path, LEAST)
    assert study.customers[0].path == tmp_path / "in/c.shp"
    (tmp_path / "out").mkdir()
    save_study(study, tmp_path / "out/copy.json")
    assert (
        json.loads((tmp_path / "out/copy.json").read_text())["customers"]["source"] == "../in/c.shp"
    )
    assert load_study(tmp_path / "out/copy.json") == study


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"netwrok": {}}, "netwrok: unknown key. The nearest known one is network"),
        (
            {"network": {"voltage": 11}},
            "network.voltage: unknown key. The nearest known one is voltage_kv",
        ),
        (
            {"network": {"max_loading": 75}},
            "network.max_loading: give a number from 0.01 to 2, not 75",
        ),
        ({"network": {"min_loading": 0.8}}, "the least loading (80%) must be below the most (75%)"),
        ({"economics": {"years": 2.5}}, "economics.years: give a whole number"),
        ({"economics": {"years": True}}, "economics.years: give a whole number"),
        (
            {"customers": [{"source": "a"}, {"source": "b", "demand_unit": "kva"}]},
            "customers[2].demand_unit: give one of kVA",
        ),
        ({"sites": []}, "sites: give a layer of sites, or have candidates"),
        ({"sites": {"source": "s.csv", "x_field": "x"}}, "both x_field and y_field"),
        ({"domains": {"method": "polygons"}}, "domains.source: give the path"),
        ({"domains": {"source": "wards.shp"}}, "only the method polygons reads a layer"),
        ({"transformers": [{"mva": 10}]}, "transformers[1].cost: this is required"),
        ({"format": 2, "novelty": 1}, "has format 2, and this version reads formats up to 1"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load(tmp_path, {**LEAST, **changes})


def test_broken_json_is_located(tmp_path):
    (tmp_path / "study.json").write_text('{\n"name": "a",,}')
    with pytest.raises(InputError, match="line 2, column 13"):
        load_study(tmp_path / "study.json")
