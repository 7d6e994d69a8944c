"""Which atom to decide next: a heuristic a file."""
