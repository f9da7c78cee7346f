"""These modules are helpers for Qt and QGIS that know nothing of planning."""
