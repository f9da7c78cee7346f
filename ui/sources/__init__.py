"""Converts between the layers of a QGIS project and the files that a study names.

A study holds the settings of a run. The core, which plans without QGIS, reads only files.
"""
