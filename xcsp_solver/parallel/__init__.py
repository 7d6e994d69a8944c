"""Several searches of one model at once."""
