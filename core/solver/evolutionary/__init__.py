"""The paper's evolutionary algorithm (equations 15 to 18), which is the method `paper`."""
