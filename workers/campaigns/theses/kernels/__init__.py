"""The Numba kernels of the two tabu searches."""
