"""Reads the existing lines and switches, joins them into a network, and finds what is wrong.

Start reading at `read.read_existing`. Each of its steps changes one `wiring.Wiring`.
"""
