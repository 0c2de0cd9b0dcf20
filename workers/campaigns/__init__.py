"""Search methods for campaigns."""
