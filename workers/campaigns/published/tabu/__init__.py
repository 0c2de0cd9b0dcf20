"""The two published tabu searches."""
