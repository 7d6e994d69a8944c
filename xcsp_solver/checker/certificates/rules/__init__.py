"""A rule gives an interval that holds its term's value, whatever values the operands take in the box."""
