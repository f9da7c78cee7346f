"""The room that printed texts take."""

import pytest

from substation_planner.ui.layout.typesetting import line_height, text_height


def test_a_line_break_counts_in_a_text_that_also_wraps(qgis_app):
    long = "word " * 30
    taller = text_height(f"one\ntwo\n{long}", 60, 7) - text_height(long, 60, 7)
    assert taller == pytest.approx(2 * line_height(7))
