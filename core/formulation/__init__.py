"""Translating the engineering and the money into the solver's arrays, and its answer back."""
