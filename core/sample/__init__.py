"""A generated town to try the planner on, with its study."""
