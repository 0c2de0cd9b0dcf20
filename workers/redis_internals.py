"""Redis clients that follow a failover, and all that this relies on in redis-py's internals."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from redis import Connection, ConnectionPool, Redis, exceptions
from redis.connection import parse_url
from redis.sentinel import Sentinel, SentinelConnectionPool

_DEMOTED_WHILE_BLOCKED = "UNBLOCKED force unblock"
_ASK_SENTINEL_SECONDS = 1.0
_NO_SENTINEL_SECONDS = 5.0


class ReplicaError(exceptions.ConnectionError):
    """The server is a replica. The connection is dropped, since the next may reach the primary."""


def url_options(url: str) -> dict[str, Any]:
    """The arguments of a connection. Raises ValueError."""
    options: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    return options


def direct_client(options: dict[str, Any]) -> Redis:
    """redis-py alone would keep a connection to a demoted primary in its pool for ever."""
    base: Any = options.get("connection_class", Connection)

    class PrimaryOnly(base):  # type: ignore[misc]
        """A connection that closes itself when its server turns out to be a replica."""

        def read_response(self, *arguments: Any, **keywords: Any) -> Any:
            try:
                return super().read_response(*arguments, **keywords)
            except exceptions.ResponseError as error:
                demoted = exceptions.ReadOnlyError | exceptions.MasterDownError
                if isinstance(error, demoted) or str(error).startswith(_DEMOTED_WHILE_BLOCKED):
                    self.disconnect()
                    raise ReplicaError(str(error)) from None
                raise

    options = options | {"connection_class": PrimaryOnly}
    return Redis.from_pool(ConnectionPool(**options))


def sentinel_client(
    addresses: Sequence[tuple[str, int]],
    service: str,
    sentinel_options: dict[str, Any],
    options: dict[str, Any],
) -> Redis:
    sentinel = Sentinel(addresses, sentinel_kwargs=sentinel_options)
    client: Redis = sentinel.master_for(service, connection_pool_class=_FollowingPool, **options)
    return client


class _FollowingPool(SentinelConnectionPool):
    """Asks Sentinel for the primary every second, and not only when it connects.

    After a planned failover the old primary takes writes for ten seconds more, and loses them.
    """

    _ask_at = 0.0

    def get_connection(self, *arguments: Any, **keywords: Any) -> Any:
        if time.monotonic() >= self._ask_at:
            self._ask_at = time.monotonic() + _NO_SENTINEL_SECONDS
            with suppress(exceptions.RedisError):
                # If the address has changed, this closes the connections to the old one.
                self.get_master_address()  # type: ignore[no-untyped-call]
                self._ask_at = time.monotonic() + _ASK_SENTINEL_SECONDS
        return super().get_connection(*arguments, **keywords)
