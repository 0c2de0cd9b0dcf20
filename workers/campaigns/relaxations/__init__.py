"""Bounds that come from easier problems. Only `production` imports a solver."""
