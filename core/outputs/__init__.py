"""Turning a plan into the files of a result folder: layers, tables and reports."""
