"""Designing radial feeders: a forest of capacitated trees, whose roots are the sites in service.

Start at `search.py`. A *point* is a load that the forest must reach, and a *link* is a line that
may be built between two points, or between a point and a site. A *feeder* is the tree on one link
of a site, and its *head* is its first point. Currents, voltages and impedances are per unit, on a
base of 1 MVA, so a current is about as large as the MVA that it carries.

Python is too slow to try moves one at a time. So thousands are estimated at once from sums along
the trees, and a move is made in nearly every feeder at each step.
"""
