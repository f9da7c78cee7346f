"""Designing feeders that give every point a second way of supply. Start at `search.py`.

A *ring* is a line through some points from one site to another, or back to the same. It is run
with one link open, which makes it two feeders. After a fault, either end must carry all of it.
The other words and the units are those of `feeders`.

Choosing the rings is a vehicle routing problem with several depots, in which a route also pays for
its losses and faults. Thousands of moves are priced at once from running sums along the rings.
"""
