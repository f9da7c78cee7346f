"""Which rows of a table are data, and how a text file is split into them."""

import pytest

from substation_planner.core import InputError
from substation_planner.core.common import limits
from substation_planner.core.inputs.formats import delimited
from substation_planner.core.inputs.formats.open_layer import read_sample
from substation_planner.core.study.layers import Layer
from support.tables import table_of, warned

FIELDS = {"crs": "EPSG:32633", "x_field": "x", "y_field": "y", "demand_field": "kva"}
HEADER = "name;x;y;kva\n"
ROWS = "a;500010;5000010;10\nb;500020;5000020;20\nc;500030;5000030;40\n"


def demands(tmp_path, text):
    table = table_of(tmp_path, text, **FIELDS)
    return table.fields["kva"].tolist(), warned(table)


@pytest.mark.parametrize(
    "row",
    [
        "Total;;;70",
        "Totaal:;;;70",
        "Gesamtergebnis;;;70,0",
        "Suma total;;;69",
        ";;Summe;70",
        "Total Norte;-;-;70 kVA",
        "Mittelwert;;;23,3",
        ";;;70",
        "Razem;0;0;70",
        "Total;500020;5000020;70",
        ";1500060;15000060;70",
    ],
)
def test_a_row_of_totals(tmp_path, row):
    assert demands(tmp_path, f"{HEADER}{ROWS}{row}\n") == (
        ["10", "20", "40"],
        "Layer “t.csv”: rows of totals are passed over (rows 5).",
    )


def test_subtotals_and_a_total_on_top(tmp_path):
    part = f"{ROWS}Ward total;500020;5000020;70\n"
    kva, warnings = demands(tmp_path, f"{HEADER}Grand Total;;;140\n{part}{part}")
    assert kva == ["10", "20", "40"] * 2
    assert "(rows 2, 6, 10)" in warnings


@pytest.mark.parametrize(
    "row", ["Total;500040;5000040;55", "Total Energies;;;55", "Soma;500040;5000040;", "d;;;55"]
)
def test_a_customer_is_kept_whatever_it_is_called(tmp_path, row):
    assert demands(tmp_path, f"{HEADER}{ROWS}{row}\n") == (
        ["10", "20", "40", row.split(";")[3]],
        "",
    )


def test_a_customer_called_total_may_equal_the_rows_above(tmp_path):
    assert len(demands(tmp_path, f"{HEADER}{ROWS}Total;500040;5000040;70\n{ROWS}")[0]) == 7


def test_units_rules_notes_and_a_repeated_header(tmp_path):
    text = f"{HEADER}-;[m];[m];kVA\n---;--;--;--\n{ROWS}{HEADER}{ROWS}\nSource: billing\n(6 rows)\n"
    kva, warnings = demands(tmp_path, text)
    assert kva == ["10", "20", "40"] * 2
    assert warnings == "Layer “t.csv”: notes are passed over (rows 12, 13)."


@pytest.mark.parametrize(
    "text",
    [
        "name  x y   kva\na  1,5 2   3\n",
        "Meters, north, 2024, by Ana, draft\nname;x;y;kva\nRua A, 1, Braga, PT, EU;1,5;2;3\n",
        "Meters;;;\n\nname;x;y;kva\nN/A;1;2;3\n",
        '# name,x,y,kva\n"a",1,2,3\n',
    ],
)
def test_the_header_is_found_with_no_field_named(tmp_path, text):
    (tmp_path / "t.txt").write_text(text)
    sample = read_sample(Layer(str(tmp_path / "t.txt")))
    assert list(sample.fields) == ["name", "x", "y", "kva"]
    assert sample.fields["kva"].tolist() == ["3"]


def test_a_header_on_two_lines(tmp_path):
    wrapped = table_of(tmp_path, 'id,"Peak\nkVA"\na,5\n', demand_field="Peak kVA")
    assert (wrapped.fields["Peak kVA"].tolist(), wrapped.rows.tolist()) == (["5"], [3])
    assert demands(tmp_path, f"name;Position;;kva\n;x;y;\n{ROWS}") == (["10", "20", "40"], "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_too_many_lines_are_refused_before_a_row_is_read(tmp_path, monkeypatch, end, encoding):
    content = end.join(["Title", "v,w", "上,1", "上,2", "上,3"]).encode(encoding)
    monkeypatch.setattr(limits, "ROWS", 3)
    assert len(table_of(tmp_path, content, id_field="v")) == 3
    monkeypatch.setattr(limits, "ROWS", 2)
    monkeypatch.delattr(delimited, "table_from_cells")
    with pytest.raises(InputError, match="and the limit is 2"):
        table_of(tmp_path, content, id_field="v")


@pytest.mark.parametrize("word", ["Total", "Média", "Média tensão"])
def test_a_word_that_many_customers_share_makes_none_a_total(tmp_path, word):
    kva = ["10", "10", "10", "30", "10", "25"]
    rows = "".join(f"{word};50001{n};500001{n};{value}\n" for n, value in enumerate(kva))
    assert demands(tmp_path, HEADER + rows) == (kva, "")
