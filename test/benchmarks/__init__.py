"""Benchmarks: `make bench` prints the tables that docs/benchmarks.md quotes."""
