"""The algorithms that the plugin adds to QGIS's Processing toolbox."""
