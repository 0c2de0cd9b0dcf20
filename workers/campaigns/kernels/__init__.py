"""The Numba kernels of the campaign search."""
