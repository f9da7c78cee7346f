"""The paper's evolutionary algorithm."""
