"""Faults and outages: what they interrupt, the switching that restores it, and reliability.

Everything starts from a `Grid`. `line_faults.analyse_faults` covers the faults of the lines, on all
feeders or on some. `finder.restore` covers any other `Outage`, such as that of a substation.
"""
