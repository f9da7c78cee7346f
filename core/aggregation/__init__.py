"""Grouping customers into domains, and summing each domain into one load point.

This is the paper's aggregation step (equations 19 to 21). A domain is a small area with about one
feeder's worth of load. Its load point carries the summed demand of its customers, and stands at
their demand-weighted centre. The optimisation sees only the load points.

Start reading at `load_points.form_load_points`, which takes three steps:

1. `zones` groups the customers into zones, such as wards or grid cells.
2. `splitting` cuts a zone with too much demand into several domains. Any other zone with demand is
   one domain. With the method "kmeans", `kmeans` then makes the domains rounder.
3. `load_points` sums each domain into its load point.

The other modules deal with the domains' outlines. `domain_polygons` follows the cuts, `slivers`
fills the narrow gaps between wards, and `adjacency` finds the domains that share a border.
`drawing` gives the outlines for the map, which follow the customers.

A design of feeders delivers to `supply_points` instead, which `merging` can form from meters.
"""
