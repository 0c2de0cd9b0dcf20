"""Arrays of records, whose fields a kernel reads as attributes."""

from typing import Any

import numpy as np

Table = Any  # an array, usually of records
Record = Any  # one row of a table

unsigned: Any = np.uint64  # as an index, it spares a kernel the test for a negative one


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """A record type with these integer fields, and then these floating-point fields."""
    return np.dtype([(name, np.int64) for name in whole] + [(name, np.float64) for name in real])


def with_array_view(fields: np.dtype[np.void], name: str, count: int) -> np.dtype[np.void]:
    """The record type with one more field: an array that lies over its first integer fields."""
    old: Any = fields.fields or {}
    return np.dtype(
        {
            "names": [*old, name],
            "formats": [*(field[0] for field in old.values()), np.dtype((np.int64, (count,)))],
            "offsets": [*(field[1] for field in old.values()), 0],
        }
    )
