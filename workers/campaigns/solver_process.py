"""Builds and solves a model in a child process.

Solvers overrun their time limits, write to standard output, and start threads that a later fork
cannot use. A child can be silenced and killed, and takes its threads and memory with it.
"""

import gc
import math
import os
import resource
import signal
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn, TypeVar

from models.errors import InputError
from workers.processes import die_with

T = TypeVar("T")

_GRACE_SECONDS = 0.1  # for a solver that stops on time to hand over its answer
_MEMORY_SHARE = 0.5  # the rest is for the search tree, and for all else that runs here
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_GB = 1e9


def last_in_time(work: Callable[[], Iterable[T]], seconds: float, default: T) -> T:
    """The last thing that `work` yields within so many seconds."""
    if seconds <= 0:
        return default
    deadline = time.monotonic() + seconds + _GRACE_SECONDS
    reader, writer = Pipe(duplex=False)
    parent = os.getpid()
    if not (child := os.fork()):
        _serve(work, writer, parent)
    writer.close()
    last = default
    try:
        while reader.poll(None if seconds == math.inf else max(0, deadline - time.monotonic())):
            message = reader.recv()
            if isinstance(message, Exception):
                raise message
            last = message
    except EOFError:
        pass  # it has finished, or the system has killed it for its memory
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        reader.close()
    return last


def _serve(work: Callable[[], Iterable[object]], writer: Connection, parent: int) -> NoReturn:
    try:
        die_with(parent)
        gc.disable()  # a model is many small objects that all live to the end
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        for message in work():
            writer.send(message)
    except MemoryError:
        pass  # what it has sent stands
    except Exception:
        writer.send(RuntimeError(f"the solver failed:\n{traceback.format_exc()}"))
    finally:
        os._exit(0)


def require_memory(model: str, needed: float, instead: str = "ils") -> None:
    """Refuse to build a model of about so many bytes if it would not fit."""
    allowed = _MEMORY_SHARE * memory()
    if needed > allowed:
        raise InputError(
            f"the {model} of this plan would take about {needed / _GB:,.1f} GB of memory, and "
            f"{allowed / _GB:,.1f} GB can be spared; use the method {instead}"
        )


def memory() -> int:
    """The bytes that the machine, a container's limit and `ulimit -v` leave this process."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    if (own := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(own)
    return min(limits)
