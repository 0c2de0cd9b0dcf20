"""Compiles kernels, and caches them where an edit or an upgrade cannot leave a stale copy."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    setattr(numba.config, "CACHE_DIR", str(folder))  # noqa: B010 (Numba defines it at run time)
    # Without Numba's runtime no call counts references to the arrays that it is passed.
    jit: Any = numba.njit
    return cast(
        F, jit(cache=True, nogil=True, error_model="numpy", _nrt=False, **options)(function)
    )


@cache
def _cache_folder(package: Path) -> Path:
    """Numba misses edits to a callee in another file, so the name is a hash of all the sources."""
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        digest.update(source.read_bytes())
    name = f"{package.name}-{digest.hexdigest()[:16]}"
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache / "tieback") / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(_scratch().name) / name
    return folder


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="tieback-kernels-")
