"""The power flow programs that a network is exported to, known without loading the core."""

# Each one's name by its format. Saved models hold a place in this order, so new ones go at the end.
PROGRAMS = {"pandapower": "pandapower", "opendss": "OpenDSS"}
