"""What the Numba kernels of every kind share."""
