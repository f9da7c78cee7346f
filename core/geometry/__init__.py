"""Helpers for polygons, line segments and their crossings, which know nothing of planning."""
