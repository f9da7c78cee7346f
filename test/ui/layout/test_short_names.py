import pytest

from substation_planner.ui.layout.short_names import without_shared_word

TOWN = ["Substation North", "Substation of the Old Mill", "Substation East", "Substation West"]


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (
            [*TOWN, "Substation 12", "C1"],
            ["North", "Old Mill", "East", "West", "Substation 12", "C1"],
        ),
        (
            [*TOWN, "Substation C1", "C1"],
            ["North", "Old Mill", "East", "West", "Substation C1", "C1"],
        ),
        (TOWN, TOWN),
        ([], []),
    ],
)
def test_a_word_that_starts_most_names_is_left_out_if_the_rest_tells_them_apart(names, short):
    assert list(without_shared_word(dict(enumerate(names))).values()) == short
