"""Measurements for docs/performance.md. They are no part of the tests or the wheel."""
