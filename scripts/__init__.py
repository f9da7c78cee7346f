"""Scripts that set up and package the plugin, and drive it in QGIS. None of them is shipped."""
