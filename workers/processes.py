"""What all of Tieback's long-running processes need: to stop on request and leave no orphan."""

import ctypes
import os
import signal
import sys
import time
from types import FrameType

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with(parent: int) -> None:
    """Have Linux kill this process when the thread that started it ends, even by `kill -9`."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


class StopSignals:
    """Counts SIGTERM and Ctrl-C. The first asks to finish the work in hand, the second to stop."""

    def __init__(self) -> None:
        self._count = 0
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._on_signal)

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        self._count += 1

    @property
    def requested(self) -> bool:
        return self._count > 0

    @property
    def forced(self) -> bool:
        return self._count > 1

    def sleep(self, seconds: float) -> None:
        """Sleep, unless or until a stop is asked for."""
        end = time.monotonic() + seconds
        while not self.requested and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.05))
