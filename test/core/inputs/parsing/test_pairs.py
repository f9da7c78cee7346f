"""Both coordinates in one cell."""

from substation_planner.core.inputs.parsing.pairs import split_pairs
from support.tables import column_of


def test_decimal_commas_with_a_space_between_them(tmp_path):
    table = column_of(tmp_path, "p", ["49,652 9,000", "41,155 8,612"], id_field="p")
    assert split_pairs(table, "p") == (["49,652", "41,155"], ["9,000", "8,612"], None)
