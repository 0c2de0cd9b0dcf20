"""Arrays of records, whose fields a kernel reads as attributes."""

from typing import Any

import numpy as np

Table = Any  # an array, usually of records
Record = Any  # one row of a table


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """A record type with these integer fields, and then these floating-point fields."""
    return np.dtype([(name, np.int64) for name in whole] + [(name, np.float64) for name in real])
