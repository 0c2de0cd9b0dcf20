"""The voyages kind of plan: pipe-laying vessels that load, sail, connect wells and return."""
