"""The default method: iterated local search."""
