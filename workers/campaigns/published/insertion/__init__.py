"""The insertion heuristic of Brasil (2024)."""
