"""Bit operations that compile to one instruction."""

from typing import Any

from numba.cpython.unsafe import numbers

lowest_bit: Any = numbers.trailing_zeros  # in a kernel: the index of an integer's lowest set bit
