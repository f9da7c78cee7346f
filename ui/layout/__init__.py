"""The print layout of a plan, and its export as a map or an atlas."""
