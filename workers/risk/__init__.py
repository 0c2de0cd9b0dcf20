"""Simulates a schedule in many worlds, and sums them up as a forecast."""
