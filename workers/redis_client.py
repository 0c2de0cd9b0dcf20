"""Connects to Redis, directly or through Sentinel, and says why it cannot be used."""

import re
from typing import Any
from urllib.parse import unquote, urlsplit

from redis import Redis, exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry
from redis.sentinel import MasterNotFoundError

from models.errors import InputError
from models.service_errors import AWAY, BAD_LOGIN, DISK_FULL, Diagnosis
from workers.redis_internals import ReplicaError, direct_client, sentinel_client, url_options

_SENTINEL_URL = re.compile(
    r"(?P<scheme>rediss?)\+sentinel://(?P<login>[^/?]*@)?(?P<hosts>[^/?]+)"
    r"/(?P<service>[^/?]+)(?P<rest>.*)"
)
_SENTINEL_PORT = 26379
_SENTINEL_SECONDS = 0.5

_BY_TYPE: dict[type[Exception], Diagnosis] = {
    exceptions.AuthenticationError: BAD_LOGIN,
    exceptions.NoPermissionError: Diagnosis(
        "its ACL denies a command or a key", "allow this user the keys of the prefix, and rq:*"
    ),
    exceptions.OutOfMemoryError: Diagnosis("it is out of memory", "raise its maxmemory"),
    ReplicaError: Diagnosis(
        "it is a read-only replica", "point the URL at the primary, or use Sentinel"
    ),
    MasterNotFoundError: Diagnosis(
        "no Sentinel names a primary", "check the Sentinels, and the service's name in the URL"
    ),
}
_BY_WORDS = {
    "MISCONF": DISK_FULL,
    "NOREPLICAS": Diagnosis("it has too few replicas to take writes", "bring a replica back"),
    "WRONGTYPE": Diagnosis(
        "a key of Tieback's holds something else", "delete that key, or use another prefix"
    ),
}
_REFUSES = Diagnosis("it refuses a command", "use Redis 7 or Valkey, not in cluster mode")


def connect(url: str) -> Redis:
    # One retry replaces a connection that a restart has closed. Longer waits are the caller's.
    retry = Retry(NoBackoff(), 1, (exceptions.ConnectionError,))
    defaults = {"protocol": 2, "socket_timeout": 3, "socket_connect_timeout": 2, "retry": retry}
    try:
        if parts := _SENTINEL_URL.fullmatch(url):
            return _through_sentinel(parts, defaults)
        return direct_client(defaults | url_options(url))
    except ValueError:
        raise InputError(
            "redis_url: must look like redis://host:6379/0, unix:///path or "
            "redis+sentinel://host:26379,host:26379/service/0"
        ) from None


def _through_sentinel(parts: re.Match[str], defaults: dict[str, Any]) -> Redis:
    options = defaults | url_options(f"redis://{parts['login'] or ''}{parts['rest']}")
    if parts["scheme"] == "rediss":
        options["ssl"] = True
    own = {key: value for key, value in options.items() if key.startswith("ssl")}
    for key in ("username", "password"):
        own[key] = options.pop(f"sentinel_{key}", None)
    own |= dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_SECONDS)
    hosts = [urlsplit(f"//{host}") for host in parts["hosts"].split(",")]
    addresses = [(host.hostname or "localhost", host.port or _SENTINEL_PORT) for host in hosts]
    return sentinel_client(addresses, unquote(parts["service"]), own | {"protocol": 2}, options)


def diagnose(error: exceptions.RedisError) -> Diagnosis:
    by_type = (found for kind, found in _BY_TYPE.items() if isinstance(error, kind))
    by_words = (found for words, found in _BY_WORDS.items() if words in str(error))
    other = _REFUSES if isinstance(error, exceptions.ResponseError) else AWAY
    return next(by_type, None) or next(by_words, other)
