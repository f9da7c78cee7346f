from substation_planner.core.common.remarks import split_warnings


def test_only_what_leaves_the_figures_in_no_doubt_is_a_remark():
    remarks = [
        "Installed transformers of 20, 31.5 MVA are not in the catalogue. Their losses and outage "
        "times are interpolated from it.",
        "Layer “a.csv”: rows of totals are passed over (rows 7, 12).",
        "Layer “a.csv”: the numbers in “cost (k€)” were multiplied by 1,000, as its name says.",
        "Layer “a.csv”: its text is not UTF-8, and was read as cp1252 (“Potência”). If that looks "
        "wrong, give the layer its encoding.",
    ]
    warnings = [
        "Layer “a.csv”: 3 of 9 rows are left out, for no position (rows 2, 3, 4).",
        "The total demand of 0.1 MVA is very small for a substation.",
    ]
    assert split_warnings([remarks[0], *warnings, *remarks[1:]]) == (warnings, remarks)
