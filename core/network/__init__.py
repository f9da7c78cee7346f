"""The electrical network on arrays: its topology, its power flow and its reliability.

Nodes and sections go by index. Nothing here knows of maps, studies or money.
"""
