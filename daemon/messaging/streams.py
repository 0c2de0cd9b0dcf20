"""The stream of events: how it is written, read and trimmed."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from redis import ResponseError, exceptions

from models import limits
from models.store.inbox import Arrival
from workers.transport import Transport

GROUP = "tieback"
FIELD = "event"
_COMMAND_USER = "command-user"  # a second field, in which Tieback's commands name the author
_AT_ONCE = 500
_BLOCK_MILLISECONDS = 250  # well under the socket's timeout, and a quick answer to a stop
_ANNOUNCEMENT_DAYS = 7  # subscribers that read without a group get this long to catch up

EntryId = tuple[int, int]


class Tally(NamedTuple):
    """How many entries the stream was ever given, up to and with the entry `last`."""

    added: int
    last: EntryId


class Streams:
    """Reads and writes the stream of events, and trims it and the stream of announcements."""

    def __init__(self, transport: Transport) -> None:
        self._redis: Any = transport.redis
        self.events = transport.key("events")
        self.versions = transport.key("versions")
        self.found_no_group = False  # so no daemon has read this stream before
        self._read_without_group: str | None = None  # the last entry, while Redis is full

    def add(self, bodies: Sequence[bytes], author: str | None = None) -> list[str]:
        """Add events and return their entry ids: all or none, if this user may use MULTI."""
        signed = {_COMMAND_USER: author} if author else {}
        with self._redis.pipeline(transaction=len(bodies) > 1 and self._may_use_multi()) as steps:
            for body in bodies:
                steps.xadd(self.events, {FIELD: body, **signed})
            return [entry.decode() for entry in steps.execute()]

    def _may_use_multi(self) -> bool:
        """Ask first: a server that refuses MULTI still runs the commands that follow it."""
        with self._redis.pipeline(transaction=False) as steps:
            replies = steps.execute_command("MULTI").execute_command("EXEC").execute(False)
        return not any(isinstance(reply, ResponseError) for reply in replies)

    def take(self) -> list[Arrival]:
        """The oldest entries that are not acknowledged, whoever they were delivered to.

        Every daemon takes over all that is pending before anything new. So a dead daemon's
        entries wait for nobody, and two live ones cannot record events out of order.
        """
        try:
            if arrivals := self._pending({}):
                return arrivals
            # All daemons share one consumer name, as any of them may acknowledge any entry.
            new = self._redis.xreadgroup(
                GROUP, GROUP, {self.events: ">"}, count=_AT_ONCE, block=_BLOCK_MILLISECONDS
            )
            return self._pending(dict(new[0][1])) if new else []
        except ResponseError as error:
            if not str(error).startswith(("NOGROUP", "UNBLOCKED")):
                raise
        self.found_no_group = True
        try:
            self._make_group()
        except exceptions.OutOfMemoryError:
            # Only reading and trimming can make room for the group.
            after = f"({self._read_without_group}" if self._read_without_group else "-"
            if entries := self._redis.xrange(self.events, after, count=_AT_ONCE):
                return [_arrival(entry.decode(), fields) for entry, fields in entries]
            raise
        return []

    def _make_group(self) -> None:
        try:
            self._redis.xgroup_create(self.events, GROUP, id="0", mkstream=True)
        except ResponseError as error:
            if not str(error).startswith("BUSYGROUP"):
                raise
        self._read_without_group = None

    def _pending(self, in_hand: dict[bytes, Any]) -> list[Arrival]:
        """`in_hand` has the entries just read, which a publisher may have trimmed since."""
        # XAUTOCLAIM would drop a deleted entry from the list before its loss is in SQL.
        pending = self._redis.xpending_range(self.events, GROUP, "-", "+", _AT_ONCE)
        entries = [item["message_id"] for item in pending]
        if not in_hand.keys() >= set(entries):
            in_hand = in_hand | dict(self._redis.xrange(self.events, entries[0], entries[-1]))
        return [_arrival(entry.decode(), in_hand.get(entry)) for entry in entries]

    def acknowledge(self, arrivals: Sequence[Arrival]) -> None:
        acknowledged = self._redis.xack(self.events, GROUP, *(one.entry for one in arrivals))
        if not acknowledged and GROUP not in self._groups(self.events):
            self._read_without_group = arrivals[-1].entry

    def trim(self) -> None:
        """Drop only what every group has read and acknowledged."""
        kept_since = int((time.time() - _ANNOUNCEMENT_DAYS * 86_400) * 1000)
        for stream, floors in ((self.events, []), (self.versions, [(kept_since, 0)])):
            groups = self._groups(stream)
            if stream == self.events and GROUP not in groups:
                if not (last_read := self._read_without_group):
                    continue
                floors.append(_after(last_read))
            for name, group in groups.items():
                floors.append(_after(group["last-delivered-id"]))
                if oldest := self._redis.xpending(stream, name)["min"]:
                    floors.append(entry_id(oldest))
            self._redis.xtrim(stream, minid="{}-{}".format(*min(floors)), approximate=False)

    def unrecorded(self) -> int:
        """How many entries the daemon has not yet acknowledged.

        They are counted, since XINFO's `lag` is wrong after a trim, and in Redis 7.0 also after a
        restart or a failover. Only a backlog too long to count relies on it.
        """
        length, group = self._redis.xlen(self.events), self._groups(self.events).get(GROUP)
        if group is None or not length:
            return int(length + (group["pending"] if group else 0))
        delivered = group["last-delivered-id"]
        if not self._redis.xrange(self.events, "-", delivered, count=1):
            return int(group["pending"] + length)
        unread = len(self._redis.xrange(self.events, b"(" + delivered, count=_AT_ONCE))
        if unread == _AT_ONCE:
            unread = max(unread, min(group.get("lag") or length, length))
        return int(group["pending"] + unread)

    def tally(self) -> Tally | None:
        """None unless all that is left of those entries is acknowledged."""
        if GROUP not in self._groups(self.events):
            return None
        info = self._redis.xinfo_stream(self.events)
        group = self._groups(self.events).get(GROUP)
        newest = entry_id(info["last-entry"][0]) if info["length"] else (0, 0)
        if not group or group["pending"] or entry_id(group["last-delivered-id"]) < newest:
            return None
        added = info.get("entries-added")  # Redis 6 does not count
        return None if added is None else Tally(added, entry_id(info["last-generated-id"]))

    def _groups(self, stream: str) -> dict[str, dict[str, Any]]:
        groups = self._redis.xinfo_groups(stream) if self._redis.exists(stream) else []
        return {group["name"].decode(errors="surrogateescape"): group for group in groups}


def _arrival(entry: str, fields: dict[bytes, bytes] | None) -> Arrival:
    if fields is None:
        return Arrival(b"", entry, f"entry {entry} was deleted from the stream before it was read")
    if FIELD.encode() not in fields:
        body = b"\n".join(key + b"=" + value for key, value in fields.items())
        return Arrival(body, entry, f'entry {entry} has no field "{FIELD}"; put the JSON there')
    author = fields.get(_COMMAND_USER.encode(), b"").decode(errors="replace")[
        : limits.ID_CHARACTERS
    ]
    return Arrival(fields[FIELD.encode()], entry, author=author or None)


def entry_id(entry: bytes | str) -> EntryId:
    """In a form that sorts as the stream does."""
    milliseconds, number = (entry.decode() if isinstance(entry, bytes) else entry).split("-")
    return int(milliseconds), int(number)


def _after(entry: bytes | str) -> EntryId:
    milliseconds, number = entry_id(entry)
    return milliseconds, number + 1
