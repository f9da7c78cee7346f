"""Holds what all other folders need: errors, progress, size limits, file writing and text."""
