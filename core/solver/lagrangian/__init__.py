"""The lower bound on the cost of any solution, by Lagrangian relaxation. Start at `relaxation`."""
