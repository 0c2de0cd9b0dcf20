"""A linear model stated in arrays, for those too large to state one term at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.math_opt import model_pb2

from workers.campaigns.travel_matrix import Whole

_CHUNK = 1_000_000  # entries boxed at a time


class Matrix:
    """Builds a MathOpt model from arrays of variables, rows and coefficients."""

    def __init__(self) -> None:
        self._model = model_pb2.ModelProto()
        self._entries: list[tuple[NDArray[Any], ...]] = []

    def variables(self, cost: ArrayLike, upper: ArrayLike, *, integer: bool = False) -> Whole:
        """One variable from 0 to `upper` for each cost. Returns their ids."""
        costs, uppers = np.broadcast_arrays(np.asarray(cost, float), np.asarray(upper, float))
        variables, objective = self._model.variables, self._model.objective.linear_coefficients
        ids = len(variables.ids) + np.arange(len(costs))
        variables.ids.extend(ids.tolist())
        variables.lower_bounds.extend([0.0] * len(ids))
        variables.upper_bounds.extend(uppers.tolist())
        variables.integers.extend([integer] * len(ids))
        objective.ids.extend(ids.tolist())
        objective.values.extend(costs.tolist())
        return ids

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Whole:
        """So many empty rows. Returns their ids."""
        rows = self._model.linear_constraints
        ids = len(rows.ids) + np.arange(count)
        rows.ids.extend(ids.tolist())
        rows.lower_bounds.extend(np.broadcast_to(np.asarray(lower, float), count).tolist())
        rows.upper_bounds.extend(np.broadcast_to(np.asarray(upper, float), count).tolist())
        return ids

    def put(self, rows: ArrayLike, variables: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients. No row may get the same variable twice."""
        self._entries.append(tuple(np.broadcast_arrays(rows, variables, np.asarray(values, float))))

    def model(self) -> Any:
        """The finished `ModelProto`."""
        rows, variables, values = (np.concatenate(a) for a in zip(*self._entries, strict=True))
        self._entries.clear()
        order = np.argsort(rows * len(self._model.variables.ids) + variables, kind="stable")
        order = order[values[order] != 0]
        matrix = self._model.linear_constraint_matrix
        for first in range(0, len(order), _CHUNK):
            part = order[first : first + _CHUNK]
            matrix.row_ids.extend(rows[part].tolist())
            matrix.column_ids.extend(variables[part].tolist())
            matrix.coefficients.extend(values[part].tolist())
        return self._model


def spread(firsts: Whole, counts: Whole) -> tuple[Whole, Whole]:
    """Lays ranges end to end. Returns the range that each number is from, and the numbers."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (firsts - np.cumsum(counts) + counts)[owners]
