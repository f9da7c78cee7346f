"""Set-up, packaging and the robot that drives QGIS. None of it ships in the plugin."""
