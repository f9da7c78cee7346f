"""A sample of a file, from which the planner chooses its fields."""

import geopandas as gpd
import pytest

from substation_planner.core.inputs.formats.open_layer import read_sample
from substation_planner.core.study.layers import Layer
from support.forms import FORMS


@pytest.mark.parametrize("form", FORMS)
def test_a_sample_has_the_files_own_fields_though_none_is_named(town, tmp_path, form):
    customers = gpd.read_file(town.with_name("customers.shp"))[:30]
    sample = read_sample(Layer(FORMS[form](customers, tmp_path)["source"]), rows=9)
    names = {name.lower()[:4]: name for name in sample.fields}
    assert "peak" in names
    assert sample.fields[names["id"]][0] == "0000001"
    assert 1 < len(sample) <= 9
