"""From grids of cells to a plan or to events."""
