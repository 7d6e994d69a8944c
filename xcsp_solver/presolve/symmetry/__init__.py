"""Finds symmetries of variables and of values, as the automorphisms of a coloured graph."""
