"""The ways of spending work on a problem: a strategy a file."""
