"""The tables that the report, the workbook and the terminal share."""
