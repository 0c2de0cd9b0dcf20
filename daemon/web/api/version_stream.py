"""A plan's versions as server-sent events. They are read from SQL, so any daemon can serve them."""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

import anyio
from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse, format_sse_event
from sqlmodel import select

from daemon.web.access.authenticator import Authenticator
from daemon.web.access.rules import needs, user_of
from daemon.web.api import openapi
from daemon.web.api.paging import LARGEST
from daemon.web.backend import PlanName, Service
from models.errors import UnavailableError
from models.store.database import Database
from models.store.tables import PlanRow
from models.store.users import Directory, read_directory
from models.store.version_search import find_versions
from models.store.versions import Version, plan_row
from models.users import ForbiddenError, Role

_POLL_SECONDS = 0.2
_KEEPALIVE_SECONDS = 15  # within the minute after which proxies drop a silent connection
_AT_ONCE = 100
_READS_AT_ONCE = 2

router = APIRouter(prefix="/api/v1", responses=openapi.PROBLEMS)


class VersionWatch:
    """One poll of the database for all open streams. A stream that waits takes no thread."""

    def __init__(self, database: Database, authenticator: Authenticator) -> None:
        self.closing = threading.Event()
        self._database, self._authenticator = database, authenticator
        self._limiter, self._turn = anyio.CapacityLimiter(_READS_AT_ONCE), asyncio.Lock()
        self._newest: dict[str, int] = {}
        self._polled: tuple[float, Directory] | None = None

    async def follow(self, request: Request, name: str, after: int) -> AsyncIterator[bytes]:
        """Until the daemon stops, or the caller is no longer the user who asked."""
        spoke_at = began = time.monotonic()
        while not self.closing.is_set():
            with suppress(UnavailableError):  # the stream waits for the database to return
                if not self._admits(request, await self._poll(since=began)):
                    return
                while (newest := self._newest.get(name, 0)) > after:
                    last = min(newest, after + _AT_ONCE)
                    directory, versions = await anyio.to_thread.run_sync(
                        self._read_versions, name, after, last, limiter=self._limiter
                    )
                    if not self._admits(request, directory):
                        return
                    yield b"".join(map(_event_of, versions))
                    after, spoke_at = last, time.monotonic()
            if time.monotonic() > spoke_at + _KEEPALIVE_SECONDS:
                yield KEEPALIVE_COMMENT
                spoke_at = time.monotonic()
            await asyncio.sleep(_POLL_SECONDS)

    def _admits(self, request: Request, directory: Directory) -> bool:
        with suppress(ForbiddenError):
            return self._authenticator.identify(request, directory) == user_of(request)
        return False

    async def _poll(self, since: float) -> Directory:
        """One from before a stream began might not know its user."""
        async with self._turn:
            now = time.monotonic()
            if self._polled is None or self._polled[0] < max(since, now - _POLL_SECONDS):
                directory = await anyio.to_thread.run_sync(self._read, limiter=self._limiter)
                self._polled = now, directory
            return self._polled[1]

    def _read(self) -> Directory:
        with self._database.read() as session:
            self._newest = dict(session.exec(select(PlanRow.name, PlanRow.newest)).all())
            return read_directory(session)

    def _read_versions(self, name: str, after: int, last: int) -> tuple[Directory, list[Version]]:
        """In one snapshot, so that no user gets a version that was made after their removal."""
        with self._database.read() as session:
            versions = find_versions(session, name, after=after, before=last + 1)
            return read_directory(session), versions


def _event_of(version: Version) -> bytes:
    return format_sse_event(data_str=json.dumps(version.to_json()), id=str(version.number))


@router.get(
    "/plans/{name}/versions/stream", response_class=Response, responses={200: openapi.STREAM_ANSWER}
)
@needs(Role.VIEWER)
def stream_versions(
    request: Request,
    service: Service,
    name: PlanName,
    after: Annotated[
        int | None,
        Query(ge=0, le=LARGEST, description="Begin after this version. Default: the newest."),
    ] = None,
    last_event_id: Annotated[
        int | None,
        Header(ge=0, le=LARGEST, description="Sent on reconnecting; it overrides `after`."),
    ] = None,
) -> Response:
    """Follow a plan as server-sent events. Each has a version as `data`, and its number as `id`."""
    with service.database.read() as session:
        newest = plan_row(session, name).newest
    asked = after if last_event_id is None else last_event_id
    watch: VersionWatch = request.app.state.version_watch

    async def events() -> AsyncIterator[bytes]:
        if request.scope.get("is_head"):
            return
        if asked is None:  # so that a reconnection before the first version misses none
            yield format_sse_event(id=str(newest))
        # A restore can take the history back to before the client's version.
        first = newest if asked is None else asked if asked <= newest else newest - 1
        async for event in watch.follow(request, name, first):
            yield event

    return EventSourceResponse(events(), headers={"X-Accel-Buffering": "no"})
