"""The published mixed-integer models."""
