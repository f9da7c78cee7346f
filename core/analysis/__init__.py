"""Further questions about a finished plan, or about the network as it stands today.

They are the need, a plan's works, outages and build years, its regret in other scenarios, new
loads, edits by hand, and better places for proposed sites.
"""
