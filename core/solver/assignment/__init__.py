"""Assigning loads to sites whose capacities are already chosen, in the search and outside it.

The search uses `beam_search` and `local_search`. The outage analysis uses `load_transfer`, and the
diagnosis of an infeasible study uses `min_cut`.
"""
