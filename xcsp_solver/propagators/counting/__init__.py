"""How often values occur: allDifferent, cardinality, loads and their kin."""
