"""Defines the study (the settings of a run), its validation, and the file that stores it."""
