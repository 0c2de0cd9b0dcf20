"""Linear and mixed-integer models, for the bounds and the published MILPs."""
