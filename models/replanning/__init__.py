"""The steps of a replan that are the same for every kind of plan."""
