"""Conflict analysis, and the upkeep of learnt clauses."""
