"""Simulated futures of a plan, drawn from its `rules.uncertainty`."""
