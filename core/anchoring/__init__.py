"""Keeping rules, pins and plans with the ground that they were made for, when ids change.

Rules and pins name sites and load points by id. But a site without an id of its own is numbered by
its row, and load points are numbered anew when the demand changes. So the place behind each id, its
*anchor*, is recorded too, and the id is looked up again from it.
"""
