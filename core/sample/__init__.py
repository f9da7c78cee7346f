"""Generates an imaginary town to try the program on, and the settings to plan it with."""
