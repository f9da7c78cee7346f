"""Everything that needs Qt or QGIS."""
