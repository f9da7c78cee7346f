"""Improving the ties of a network whose feeders are laid out. Start at `search.py`.

Points, links and feeders are those of `solver.feeders`. A *tie* is a link that is built and open.
After a fault, a tie *backfeeds* a part of what lies below the fault from a healthy feeder, its
*host*. What no tie can take stays *dark*.

A change touches only a few feeders, so each feeder is worked out by itself, on plain lists.
"""
