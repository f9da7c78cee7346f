import pytest

from substation_planner.core import InputError, load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.studies import write_study


def sites_of(tmp_path, *sites):
    return prepare(load_study(write_study(tmp_path, [(0, 0, 1)], sites)), NO_MONITOR).instance.sites


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("", ()),
        ("0", ()),
        ("30", (30,)),
        ("15+15", (15, 15)),
        ("2x15", (15, 15)),
        ("2 x 15", (15, 15)),
        ('"2×31,5 MVA"', (31.5, 31.5)),
        ("15 + 30", (15, 30)),
        ("15 MVA x 2", (15, 15)),
        ("15X2", (15, 15)),
        ("۲×۱۵", (15, 15)),
        ("2*6300 kVA", (6.3, 6.3)),
        ("N/A", ()),
        ("40 + 2 × 31.5 MVA", (31.5, 31.5, 40)),
    ],
)
def test_installed_sets(tmp_path, text, units):
    assert sites_of(tmp_path, (0, 0, text, ""))[0].installed_mva == units


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ((0, 0, "yes", ""), "row 3: “yes” is not a set of transformers"),
        ((0, 0, '"15,30"', ""), "“15,30” is not a set of transformers"),
        ((0, 0, "30000", ""), "row 3: “30000” .* can mean 30,000 MVA or 30,000 kVA"),
        ((0, 0, "", -5), "row 3: “site_cost” cannot be -5"),
    ],
)
def test_a_bad_site_is_named_by_its_line(tmp_path, site, words):
    with pytest.raises(InputError, match=words):
        sites_of(tmp_path, (1, 1, "15", ""), site)
