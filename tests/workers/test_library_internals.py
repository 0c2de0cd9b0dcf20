"""The internals of Numba and MathOpt that we use. A new version that changes one fails here."""

import time
from typing import NamedTuple

import numba
import numpy as np
import pytest

from workers.campaigns.linear.mathopt_core import Engine, minimise
from workers.campaigns.linear.matrix import Matrix
from workers.kernels.bits import lowest_bit
from workers.kernels.clock import now
from workers.kernels.jit import kernel
from workers.kernels.raw_arrays import bare
from workers.kernels.records import record, with_array_view
from workers.method import Budget


class Arrays(NamedTuple):
    rows: np.ndarray


def test_numba_runs_our_extensions():
    @numba.njit(_nrt=False)
    def probe(arrays):
        rows = bare(arrays).rows
        rows[0].second = lowest_bit(40)
        rows[1] = rows[0]
        return len(rows), rows[1].both[1], now()

    rows = np.zeros(2, with_array_view(record("first", "second"), "both", 2))

    size, second, moment = probe(Arrays(rows))

    assert (size, second, rows["second"].tolist()) == (2, 3, [3, 3])
    assert 0 <= time.clock_gettime(time.CLOCK_MONOTONIC) - moment < 60


def allocates():
    return np.zeros(3)


def test_numba_compiles_without_its_runtime_and_caches_where_it_is_told():
    compiled = kernel(allocates)

    with pytest.raises(numba.core.errors.NumbaError, match="Only accept returning of array passed"):
        compiled()
    assert compiled.stats.cache_path.startswith(numba.config.CACHE_DIR)
    assert "workers-" in numba.config.CACHE_DIR  # named after this folder and its sources


@pytest.mark.parametrize("engine", [Engine.HIGHS, Engine.SAT])
def test_the_core_of_mathopt_solves_a_model_and_reports_its_bound(engine):
    matrix = Matrix()
    chosen = matrix.variables([3, 2], 5, integer=True)
    matrix.put(matrix.rows(1, lower=7), chosen)

    solved = minimise(matrix.model(), Budget(seconds=None), engine)

    assert (solved.values.tolist(), solved.bound, solved.infeasible) == ([2, 5], 16, False)
