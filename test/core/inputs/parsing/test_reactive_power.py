import pytest

from substation_planner.core import Study
from substation_planner.core.common.errors import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.studies import CRS


def prepared(folder, rows, **customers):
    """Each row has the cells of the demand, the kvar and the count."""
    lines = [f"{500_000 + n};5000000;{row}" for n, row in enumerate(rows)]
    (folder / "c.csv").write_text("\n".join(["x;y;load;q;n", *lines]), encoding="utf-8")
    table = {"source": str(folder / "c.csv"), "crs": CRS, "x_field": "x", "y_field": "y"}
    fields = {"demand_field": "load", "kvar_field": "q", "count_field": "n"}
    document = {
        "customers": {**table, **fields, **customers},
        "candidates": {"count": 1},
        "network": {"power_factor": 0.8},
        "economics": {"years": 2, "load_factor": 0.5},
        "feeder_design": {},
    }
    return prepare(Study.from_document(document), NO_MONITOR)


@pytest.mark.parametrize(
    ("row", "settings", "kva"),
    [
        ("1200;500;1", {"demand_unit": "kW"}, 1200 + 500j),
        ("1300;500;1", {"demand_unit": "kVA"}, 1200 + 500j),
        ("1300;-500;1", {"demand_unit": "kVA"}, 1200 - 500j),
        ("5256;500;1", {"demand_unit": "MWh/year"}, 1200 + 500j),
        ("1200 kW;0,5 Mvar;1", {"demand_unit": "kVA"}, 1200 + 500j),
        ("1000;n/a;1", {"demand_unit": "kVA"}, 800 + 600j),
        ("1000;0;1", {"demand_unit": "kW"}, 1000),
        ("1200;500;1", {"demand_unit": "kW", "scale": 2, "growth_rate": 0.5}, 5400 + 2250j),
    ],
)
def test_reactive_power_overrides_the_power_factor(tmp_path, row, settings, kva):
    result = prepared(tmp_path, [row], **settings)
    assert 1000 * result.network_instance.supply_points.power[0] == pytest.approx(kva)
    assert 1000 * result.instance.demand_mva[0] == pytest.approx(abs(kva))


def test_counts_are_read_and_blanks_are_named(tmp_path):
    result = prepared(tmp_path, ["900;1;1 250", "900;;", "900;1;0", "900;1;12,0"])
    assert result.network_instance.supply_points.customers.tolist() == [1250, 1, 0, 12]
    said = " ".join(result.warnings)
    assert "“n” count as one customer each (rows 3)" in said
    assert "“q” take the power factor 0.8 (rows 3)" in said


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("100;150;1", "150 kvar in “q” is more than the row's whole demand of 100 kVA"),
        ("100;5 kvarh;1", "“5 kvarh” in the field “q” is not a number"),
        ("100;5;2,5", "“2,5” in the field “n” is no number of customers"),
        ("100;5;-1", "“-1” in the field “n” is no number of customers"),
    ],
)
def test_an_impossible_cell_is_refused_by_its_row(tmp_path, row, message):
    with pytest.raises(InputError, match=f"row 3: {message}"):
        prepared(tmp_path, ["100;5;1", row])


def test_an_unlikely_power_factor_is_doubted(tmp_path):
    warnings = prepared(tmp_path, ["700;2400;1"], demand_unit="kW").warnings
    assert any("a power factor of only 0.28" in text for text in warnings)
