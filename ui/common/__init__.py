"""Helpers for Qt and QGIS that know nothing of planning."""
