"""The default method, `hybrid`: a large neighbourhood search. Start at `search`.

It takes one region of the solution at a time, searches for better capacities there with an
evolutionary algorithm, and assigns the region's loads again.
"""
