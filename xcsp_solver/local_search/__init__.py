"""Constraint-based local search: the model as a sheet of cells, and moves on those that are free."""
