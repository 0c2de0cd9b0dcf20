"""The decorators that compile kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from workers.kernels.disk_cache import enable_cache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that releases the GIL. It cannot allocate: pass it its arrays."""
    return _compile(function)


def inlined(function: F) -> F:
    """Compile a short kernel into its callers."""
    return _compile(function, forceinline=True)


def spliced(function: F) -> F:
    """Paste a kernel into its one caller. Each level of calls compiles all below it again."""
    return _compile(function, inline="always")


def _compile(function: F, **options: bool | str) -> F:
    # Without Numba's runtime no call counts references to the arrays that it is passed.
    jit: Any = numba.njit
    compiled = jit(nogil=True, error_model="numpy", _nrt=False, **options)(function)
    if compiled is not function:  # with NUMBA_DISABLE_JIT it stays plain Python
        enable_cache(compiled)
    return cast(F, compiled)
