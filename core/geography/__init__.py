"""Domains, load points, distances and the shapes of service areas."""
