"""The Numba kernels of the simulation."""
