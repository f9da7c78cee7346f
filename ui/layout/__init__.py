"""This package builds the print layout of a plan, and exports it as a map or an atlas."""
