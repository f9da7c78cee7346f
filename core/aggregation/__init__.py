"""Grouping customers into domains, and summing each domain into one load point.

This is the paper's aggregation step (equations 19 to 21). Start reading at
`load_points.form_load_points`.
"""
