"""Sums, products, extrema and comparisons."""
