"""The independent check, which prices a plan and lists the limits that it violates.

It may import neither the formulation nor the solver, so a fault in those shows as a disagreement.
"""
