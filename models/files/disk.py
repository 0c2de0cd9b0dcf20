"""Reads and writes whole files."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models import limits
from models.errors import InputError

STANDARD_STREAM = Path("-")


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Name the file in any error."""
    name = "standard input" if path == STANDARD_STREAM else path
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}; check the path") from None


def read_bytes(path: Path) -> bytes:
    if path == STANDARD_STREAM:
        data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    else:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"it is larger than {limits.FILE_BYTES >> 20} MB, which is the limit")
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the file's place only once it is whole."""
    with about(path):
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe must not be replaced
            return
        target = path.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            yield partial
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    if path == STANDARD_STREAM:
        sys.stdout.buffer.write(data)
        return
    with replacing(path) as partial:
        partial.write_bytes(data)
