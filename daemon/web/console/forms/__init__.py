"""The forms in which people write events."""
