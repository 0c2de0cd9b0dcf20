"""The searches for voyages plans."""
