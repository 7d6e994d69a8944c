"""Successor variables: permutations and circuits."""
