"""Feeders, substations and costs: the problem for the solver, and the check of its answer."""
