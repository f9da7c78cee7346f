"""Guesses what a layer's fields hold, from their names and from a sample of their values.

The panel preselects fields by these guesses, and `figures` doubts a choice that goes against them.
No guess ever changes how a study is read.
"""
