"""Mends the embedded server's append-only file, so that a damaged one does not stop the service.

SQL is the truth. Only the streams matter in that file, for events that no daemon has read yet and
for subscribers; jobs and heartbeats last seconds.
"""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from signal import SIGKILL
from subprocess import Popen

import structlog

from daemon.connections import open_database
from daemon.settings import Settings
from models.errors import UnavailableError
from models.files.disk import about
from models.store.faults import Fault, FaultKind, record_incident

_FOLDER = "appendonlydir"
_FILE = "appendonly.aof"
_DAMAGE_IN_LOG = re.compile(
    rb"(?i)reading the append only file|AOF manifest|(loading|reading) (the )?(DB|RDB)"
    rb"|RDB (reading|CRC|file)|append log file .* doesn't exist|truncated file is not the last"
)
_NO_DAMAGE = (b"No space left", b"Permission denied", b"Disk quota", b"File too large")
_KEPT_COMMAND = re.compile(
    rb"(?i)\*([0-9]{1,6})\r\n(?=\$[3-6]\r\n(x(add|ack|claim|del|group|setid|trim)|del)\r\n)"
)
_LENGTH = re.compile(rb"\$([0-9]{1,9})\r\n")

log = structlog.get_logger()


class Mender:
    """Looks at each exit of the server, and mends its files if it could not load them."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._log = settings, settings.data / "valkey.log"
        self._read_to = self._log.stat().st_size if self._log.exists() else 0
        self._seen: Popen[bytes] | None = None
        self._attempts: list[float] = []  # when, in the last minute

    def mend_after(self, server: "Popen[bytes]") -> bool:
        """Whether the server has exited on damage, and should be started again at once."""
        if server is self._seen or server.poll() is None:
            return False
        self._seen = server
        self._attempts = [at for at in self._attempts if time.monotonic() - at < 60]
        if not self._blames_files() or server.returncode == -SIGKILL or len(self._attempts) > 1:
            return False
        data = self._settings.data
        with about(data / _FOLDER):
            if not self._attempts:
                copy = data / f"{_FOLDER}-damaged-{datetime.now(UTC):%Y%m%dT%H%M%S%f}"
                self._report(Path(shutil.copytree(data / _FOLDER, copy)))
            salvage(data, keep_snapshot=not self._attempts)
        self._attempts.append(time.monotonic())
        return True

    def _blames_files(self) -> bool:
        lines = self._log.read_bytes()[self._read_to :] if self._log.exists() else b""
        self._read_to += len(lines)
        return bool(_DAMAGE_IN_LOG.search(lines)) and not any(w in lines for w in _NO_DAMAGE)

    def _report(self, copy: Path) -> None:
        message = (
            f"the embedded server's file was damaged. What could be read is loaded, and {copy} "
            "has the original; have publishers send their recent events again"
        )
        log.error("server files mended", reason=message)
        with (
            suppress(UnavailableError),
            closing(open_database(self._settings)) as database,
            database.write() as session,
        ):
            record_incident(session, Fault(FaultKind.ENTRIES_LOST, None, message))


def salvage(data: Path, *, keep_snapshot: bool) -> None:
    """Keep every whole stream command of the log, before and after the damage."""
    folder = data / _FOLDER
    logs = sorted(folder.glob(f"{_FILE}.*.incr.aof"), key=lambda p: int(p.name.split(".")[2]))
    commands = b"".join(command for one in logs for command in _stream_commands(one.read_bytes()))
    bases = sorted(folder.glob(f"{_FILE}.*.base.*"), key=lambda path: path.stat().st_mtime)
    base = bases[-1].name if bases and keep_snapshot else None
    name = f"{_FILE}.1.incr.aof"
    for path in folder.iterdir():
        if path.name != base:
            path.unlink()
    (folder / name).write_bytes(commands)
    lines = [f"file {base} seq {base.split('.')[2]} type b\n"] if base else []
    (folder / f"{_FILE}.manifest").write_text("".join([*lines, f"file {name} seq 1 type i\n"]))


def _stream_commands(data: bytes) -> Iterator[bytes]:
    position = 0
    while start := _KEPT_COMMAND.search(data, position):
        position = start.end()
        if end := _end_of_arguments(data, position, int(start[1])):
            yield data[start.start() : end]
            position = end


def _end_of_arguments(data: bytes, position: int, count: int) -> int | None:
    for _ in range(count):
        if not (length := _LENGTH.match(data, position)):
            return None
        position = length.end() + int(length[1]) + 2
        if data[position - 2 : position] != b"\r\n":
            return None
    # Another argument means that the count itself is damaged.
    return None if _LENGTH.match(data, position) else position
