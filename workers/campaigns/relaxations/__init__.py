"""Bounds that come from easier problems. `cheap` imports no solver."""
