"""Reads the existing lines and switches, joins them into a network, and finds what is wrong."""
