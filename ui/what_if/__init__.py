"""Trying changes: candidates, site rules, pins, and plans made by hand."""
