"""Small text tables, read as the core reads them."""

from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_rows
from substation_planner.core.study.layers import CustomerLayer


def table_of(folder, content, kind=CustomerLayer, **settings):
    (folder / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_rows(kind(str(folder / "t.csv"), **settings), NO_MONITOR)


def column_of(folder, name, cells, kind=CustomerLayer, **settings):
    """A table with the cells in the column `name`, after a column of text."""
    lines = "".join(f'a\t"{cell}"\n' for cell in cells)
    return table_of(folder, f"other\t{name}\n{lines}", kind, **settings)


def warned(table):
    return " ".join(table.notes)
