import pytest
from qgis.PyQt.QtTest import QTest

from substation_planner.core.outputs.formats.columns import Column, ResultTable
from substation_planner.ui.views.table_view import TableView


@pytest.mark.parametrize("width", [300, 380])
def test_rows_are_high_enough_for_their_texts_once_the_scroll_bar_is_there(qgis_app, width):
    view = TableView(fits_width=True)
    rows = [("Close switch S247, and open" + " i" * count, "650,000") for count in range(40)]
    view.show_table(ResultTable("", (Column("Work"), Column("Cost")), rows))
    view.resize(width, 200)
    view.show()
    QTest.qWait(50)
    shown = [view.rowHeight(row) for row in range(40)]
    view.resizeRowsToContents()
    assert shown == [view.rowHeight(row) for row in range(40)]
    view.close()
