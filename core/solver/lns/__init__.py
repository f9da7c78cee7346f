"""The default method, `hybrid`: a large neighbourhood search."""
