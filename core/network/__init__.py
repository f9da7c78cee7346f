"""The electrical network on arrays: its topology, power flow, hosting capacity and faults.

Nodes and sections go by index. Nothing here knows of maps, studies or money.
"""
