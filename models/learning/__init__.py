"""Fits `rules.uncertainty` to work that is done."""
