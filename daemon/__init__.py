"""Faces the world: stream consumer, replanner, weekly timer, embedded server and commands."""
