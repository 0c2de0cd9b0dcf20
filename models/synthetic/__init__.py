"""Generators of synthetic plans."""
