"""Solving the single-source capacitated facility location problem with modular capacities.

The solver takes arrays and returns arrays. It knows no geometry, files or volts. Start at `solve`.

A *site* is a facility, and a *load* is a customer that exactly one site must supply. Each site
takes one *option*: a capacity with its costs, which in a study is a set of transformers. A
*configuration* holds each site's option (the paper's V), and an *assignment* holds each load's site
(the paper's W). A solution's *violation* measures how infeasible it is, and is 0 if it is feasible.

Long computations take a function `check_stop` and call it often. It reports progress, and raises an
exception when the search must end.
"""
