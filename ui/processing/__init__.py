"""These modules add the plugin's algorithms to QGIS's Processing toolbox."""
