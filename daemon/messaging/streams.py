"""The two Redis streams: events in, versions out."""

import time
from collections.abc import Sequence
from typing import Any

from redis import ResponseError

from models.store.inbox import Arrival
from workers.transport import Transport

GROUP = "tieback"
FIELD = "event"
_AT_ONCE = 500
_BLOCK_MILLISECONDS = 250  # well under the socket's timeout, and a quick answer to a stop
_ANNOUNCEMENT_DAYS = 7  # subscribers that read without a group get this long to catch up


class Streams:
    """Reads, writes and trims the stream of events and the stream of announcements."""

    def __init__(self, transport: Transport) -> None:
        self._redis: Any = transport.redis
        self.events = transport.key("events")
        self.versions = transport.key("versions")

    def add(self, stream: str, bodies: Sequence[bytes | str]) -> list[str]:
        """Add all of them or none, and return their entry ids."""
        with self._redis.pipeline() as steps:
            for body in bodies:
                steps.xadd(stream, {FIELD: body})
            return [entry.decode() for entry in steps.execute()]

    def take(self) -> list[Arrival]:
        """The oldest entries that are not acknowledged, whoever they were delivered to.

        Every daemon takes over all that is pending before anything new. So a dead daemon's
        entries wait for nobody, and two live ones cannot record events out of order.
        """
        try:
            if arrivals := self._pending():
                return arrivals
            # All daemons share one consumer name, as any of them may acknowledge any entry.
            new = self._redis.xreadgroup(
                GROUP, GROUP, {self.events: ">"}, count=_AT_ONCE, block=_BLOCK_MILLISECONDS
            )
            return self._pending() if new else []
        except ResponseError as error:
            if not str(error).startswith(("NOGROUP", "UNBLOCKED")):
                raise
            self._make_group()
            return []

    def _make_group(self) -> None:
        try:
            self._redis.xgroup_create(self.events, GROUP, id="0", mkstream=True)
        except ResponseError as error:
            if not str(error).startswith("BUSYGROUP"):
                raise

    def _pending(self) -> list[Arrival]:
        # XAUTOCLAIM would drop a deleted entry from the list before its loss is in SQL.
        pending = self._redis.xpending_range(self.events, GROUP, "-", "+", _AT_ONCE)
        entries = [item["message_id"] for item in pending]
        fields = dict(self._redis.xrange(self.events, entries[0], entries[-1])) if entries else {}
        return [_arrival(entry.decode(), fields.get(entry)) for entry in entries]

    def acknowledge(self, arrivals: Sequence[Arrival]) -> None:
        self._redis.xack(self.events, GROUP, *(arrival.entry for arrival in arrivals))

    def trim(self) -> None:
        """Drop only what every group has read and acknowledged."""
        kept_since = int((time.time() - _ANNOUNCEMENT_DAYS * 86_400) * 1000)
        for stream, floors in ((self.events, []), (self.versions, [(kept_since, 0)])):
            groups = self._groups(stream)
            if stream == self.events and GROUP not in groups:
                continue
            for name, group in groups.items():
                milliseconds, number = _parts(group["last-delivered-id"])
                floors.append((milliseconds, number + 1))
                if oldest := self._redis.xpending(stream, name)["min"]:
                    floors.append(_parts(oldest))
            self._redis.xtrim(stream, minid="{}-{}".format(*min(floors)), approximate=False)

    def unrecorded(self) -> int:
        """How many entries the daemon has not yet acknowledged."""
        group = self._groups(self.events).get(GROUP)
        if group is None or group.get("lag") is None:
            return int(self._redis.xlen(self.events))
        return int(group["pending"] + group["lag"])

    def _groups(self, stream: str) -> dict[str, dict[str, Any]]:
        groups = self._redis.xinfo_groups(stream) if self._redis.exists(stream) else []
        return {group["name"].decode(errors="surrogateescape"): group for group in groups}


def _arrival(entry: str, fields: dict[bytes, bytes] | None) -> Arrival:
    if fields is None:
        return Arrival(b"", entry, f"entry {entry} was deleted from the stream before it was read")
    if FIELD.encode() not in fields:
        body = b"\n".join(key + b"=" + value for key, value in fields.items())
        return Arrival(body, entry, f'entry {entry} has no field "{FIELD}"; put the JSON there')
    return Arrival(fields[FIELD.encode()], entry)


def _parts(entry: bytes) -> tuple[int, int]:
    milliseconds, number = entry.split(b"-")
    return int(milliseconds), int(number)
