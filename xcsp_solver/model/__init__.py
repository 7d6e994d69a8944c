"""The problem as plain data: domains, and a few kinds of flat constraints. It knows no engine."""
