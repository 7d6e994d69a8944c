"""Tasks and boxes that share time or space."""
