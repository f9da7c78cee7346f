"""Assigning loads to sites whose capacities are already chosen, and related flow problems."""
