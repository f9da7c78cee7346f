"""Defines the `Table` of a layer's raw rows, and parses it into numbers, texts and positions."""
