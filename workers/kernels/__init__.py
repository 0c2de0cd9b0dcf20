"""What the kernels of every kind share.

Only this package imports Numba, and all use of Numba's internals is here.
tests/workers/test_library_internals.py fails if a new version changes them.
"""
