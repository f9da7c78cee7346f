"""Converting between the layers of a QGIS project and the files that a study names."""
