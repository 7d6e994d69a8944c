"""Tables, and lists read by an index."""
