"""One monotonic clock for Python and for kernels, which must keep their own deadlines."""

import time
from collections.abc import Callable
from typing import Any

import numba.extending
from numba.core import cgutils

_numba: Any = numba  # its extension interface has no usable types


def now() -> float:
    """Seconds since a fixed moment. In a kernel, a call costs some tens of nanoseconds."""
    return time.clock_gettime(time.CLOCK_MONOTONIC)


def _emit_call(context: Any, builder: Any, signature: Any, _arguments: Any) -> Any:
    """Call the C library with a `timespec` on the stack, since kernels cannot allocate."""
    tools: Any = cgutils
    timespec = tools.alloca_once(builder, context.get_value_type(signature.return_type))
    clock = tools.int32_t(time.CLOCK_MONOTONIC)
    shape = tools.ir.FunctionType(tools.int32_t, [tools.int32_t, tools.voidptr_t])
    function = tools.get_or_insert_function(builder.module, shape, "clock_gettime")
    builder.call(function, [clock, builder.bitcast(timespec, tools.voidptr_t)])
    return builder.load(timespec)


def _type_call(_context: Any) -> Any:
    return _numba.types.UniTuple(_numba.int64, 2)(), _emit_call


_timespec = _numba.extending.intrinsic(_type_call)


def _now_in_kernels() -> Callable[[], float]:
    def compiled() -> float:
        seconds, nanoseconds = _timespec()
        return float(seconds + nanoseconds * 1e-9)

    return compiled


_numba.extending.overload(now, strict=False)(_now_in_kernels)
