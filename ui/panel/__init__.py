"""This package builds the docked panel and connects its buttons to the commands."""
