"""Helpers for polygons and line segments that know nothing of planning."""
