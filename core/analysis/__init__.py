"""Further questions about a finished plan that need the solver to answer them.

They are its outages, its build years, its regret in other scenarios, and better places for its
proposed sites.
"""
