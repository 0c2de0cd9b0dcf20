"""Finds a request's user: by the proxy's header, a token or a cookie, or else for want of any."""

import asyncio
import hmac
import ipaddress
from contextlib import suppress

import anyio
from fastapi import Request

from daemon.settings import Settings
from daemon.web.access import cookies
from daemon.web.access.throttle import Throttle
from daemon.web.listener import is_loopback
from models import authors
from models.errors import InputError, UnavailableError, quote
from models.store.database import Database
from models.store.users import TOKEN_PREFIX, Directory, read_directory
from models.users import ForbiddenError, Role, User, require_user_name

ANONYMOUS = User(authors.ANONYMOUS, Role.PLANNER)
TOKEN_HOLDER = User(authors.TOKEN, Role.PLANNER)

_PROBE_PATIENCE_SECONDS = 0.4
_RELAYED = ("forwarded", "x-forwarded-for", "x-real-ip")


class Authenticator:
    """It reads the users for each request, so a change holds at once on every daemon."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        # A thread of its own, so that strangers take none from the routes.
        self._limiter = anyio.CapacityLimiter(1)
        self._next_read: asyncio.Task[Directory] | None = None
        self._turn = asyncio.Lock()
        self._throttle = Throttle()
        self.last_read = Directory({}, login_key=None)
        self._has_read = False
        with suppress(UnavailableError):
            self._read()

    def _read(self) -> Directory:
        with self._database.read() as session:
            directory = read_directory(session)
        self.last_read, self._has_read = directory, True
        return directory

    async def directory(self) -> Directory:
        """From a read that begins after this call. All who wait for one share it."""
        if self._next_read is None:
            self._next_read = asyncio.create_task(self._read_in_turn())
            # Its error must count as seen, even if only probes waited, and they have given up.
            self._next_read.add_done_callback(lambda done: done.cancelled() or done.exception())
        return await asyncio.shield(self._next_read)

    async def _read_in_turn(self) -> Directory:
        async with self._turn:
            self._next_read = None
            return await anyio.to_thread.run_sync(self._read, limiter=self._limiter)

    async def directory_for_probe(self) -> Directory:
        """While the database is away or frozen, monitoring goes on with the users last read."""
        with suppress(UnavailableError, TimeoutError):
            return await asyncio.wait_for(self.directory(), _PROBE_PATIENCE_SECONDS)
        return self.last_read

    def is_open(self, request: Request, directory: Directory) -> bool:
        """Whether callers need no token. Losing its last user opens a daemon to no network."""
        settings = self._settings
        if settings.has_login or directory.by_hash or not self._has_read:
            return False
        is_relayed = any(name in request.headers for name in _RELAYED)
        return is_loopback(settings.host) and not (directory.login_key and is_relayed)

    def identify(self, request: Request, directory: Directory) -> User | None:
        """Raises ForbiddenError if the proxy names someone who has no role."""
        if user := self._named_by_proxy(request, directory):
            return user
        token, name = bearer_token(request), cookies.claimed_name(request)
        if self.is_open(request, directory):
            # The last user's token and cookie must end too, and not become a planner's.
            was_user = token.startswith(TOKEN_PREFIX.encode()) if token else False
            return None if was_user or name not in (None, authors.TOKEN) else ANONYMOUS
        if token is not None:
            return self.holder_of(token, directory)
        user = TOKEN_HOLDER if name == authors.TOKEN else directory.named(name or "")
        secret = user and self.login_secret(user, directory)
        return user if user and secret and cookies.is_signed(request, user.name, secret) else None

    def holder_of(self, token: bytes, directory: Directory) -> User | None:
        shared = self._settings.token
        if shared and hmac.compare_digest(token, shared.encode()):
            return TOKEN_HOLDER
        return directory.with_token(token)

    def login_secret(self, user: User, directory: Directory) -> str | None:
        return self._settings.token if user == TOKEN_HOLDER else directory.login_secret(user)

    async def hold_back(self, request: Request) -> None:
        """Slow a failed login. Only our own proxy is believed on where it came from."""
        address = request.client.host if request.client else ""
        if self._is_from_proxy(request):
            last = ",".join(request.headers.getlist("x-forwarded-for")).rpartition(",")[2]
            with suppress(ValueError):
                address = str(ipaddress.ip_address(last.strip()))
        await self._throttle.hold_back(address)

    def _is_from_proxy(self, request: Request) -> bool:
        """By the connection's own address, which no header can change."""
        networks = self._settings.proxy_networks
        if not (networks and request.client):
            return False
        peer = ipaddress.ip_address(request.client.host)
        return any((getattr(peer, "ipv4_mapped", None) or peer) in one for one in networks)

    def _named_by_proxy(self, request: Request, directory: Directory) -> User | None:
        header, role = self._settings.proxy_header, self._settings.proxy_role
        values = request.headers.getlist(header) if header and self._is_from_proxy(request) else []
        if not any(values):
            return None
        if len(values) > 1:
            raise ForbiddenError(f"{header}: it came twice; the proxy must replace the caller's")
        name = values[0].encode("latin-1").decode(errors="replace").strip()
        if user := directory.named(name):
            return user
        try:
            require_user_name(name)
        except InputError as error:
            raise ForbiddenError(f"{header}: {error}") from None
        if role is None:
            raise ForbiddenError(f"{quote(name)} has no role here; `tieback user add` gives one")
        return User(name, role)


def bearer_token(request: Request) -> bytes | None:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    return given.strip().encode("latin-1") if scheme.lower() == "bearer" else None
