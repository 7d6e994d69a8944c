"""Rows that every solution satisfies, and that the optimum of the relaxation does not."""
