"""The days that work is expected to take, for the search of a plan that states its risks."""
