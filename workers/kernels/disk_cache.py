"""The kernels' cache on disk, and all that it relies on in Numba's own caching.

Numba trusts its files: one that is cut short raises, and one with a changed bit is run. So each
file here ends with a checksum, and a file that fails it is compiled again.
"""

import hashlib
import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_numba: Any = caching
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def enable_cache(dispatcher: Any) -> None:
    """In the place of Numba's `cache=True`."""
    function = dispatcher.py_func
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    setattr(numba.config, "CACHE_DIR", str(folder))  # noqa: B010 (Numba defines it at run time)
    dispatcher._cache = _CheckedCache(function)


class _CheckedCache(_numba.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # on a full disk the kernel still runs, and is compiled next time
            super().save_overload(sig, data)


class _CheckedFiles(_numba.IndexDataCacheFile):  # type: ignore[misc]
    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        """Pickle stops reading at the end of its data, so it never sees the checksum."""
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(stored[:-_CHECKSUM_BYTES]).digest() == stored[-_CHECKSUM_BYTES:]


@cache
def _cache_folder(package: Path) -> Path:
    """Numba misses edits to a callee in another file, so the name is a hash of all the sources."""
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        digest.update(source.read_bytes())
    name = f"{package.name}-{digest.hexdigest()[:16]}"
    try:
        folder = _root() / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # a user with no home is a RuntimeError
        return Path(_scratch().name) / name
    return folder


def _root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tieback"


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="tieback-kernels-")
