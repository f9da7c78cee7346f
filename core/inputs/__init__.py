"""Reads the input layers of a run into checked records, all in one coordinate system in metres."""
