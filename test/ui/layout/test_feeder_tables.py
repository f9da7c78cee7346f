"""The bill on a substation's page of the atlas."""

from types import SimpleNamespace as Record

from substation_planner.ui.layout.feeder_tables import _sections_of


def test_a_tie_is_in_the_bill_of_the_later_of_its_two_substations():
    names = "id", "substation", "open", "from_substation", "to_substation"
    sections = [("a", "A", 0, "", ""), ("b", "B", 0, "", ""), ("ab", "", 1, "A", "B")]
    sections = [dict(zip(names, x)) for x in (*sections, ("aa", "", 1, "A", "A"))]
    substations = Record(id="A", added_years=None), Record(id="B", added_years=(3,))

    def rows(_, **equal):
        return [row for row in sections if equal.items() <= row.items()]

    view = Record(result=Record(plan=Record(works=None, substations=substations), rows=rows))
    assert [_sections_of(view, site) for site in "AB"] == [{"a", "aa"}, {"b", "ab"}]
