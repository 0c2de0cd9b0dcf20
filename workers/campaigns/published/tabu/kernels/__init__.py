"""The neighbourhood scans of the tabu searches, in Numba."""
