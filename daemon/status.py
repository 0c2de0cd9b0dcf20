"""The state of the service, for `tieback status`, `/readyz` and the console."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress

from redis import RedisError

from daemon.connections import open_database
from daemon.settings import Settings
from daemon.standalone.valkey import is_folder_in_use
from daemon.survey import RedisState, SelfReport, Survey, survey
from models.errors import UnavailableError
from models.fields import Json
from models.redaction import redact
from models.service_errors import AWAY, DISK_FULL, describe
from models.store.database import Database, NoDatabaseError
from models.store.dialects import DENIED
from models.store.faults import Fault
from workers.redis_client import connect, diagnose
from workers.transport import Transport

_COMMAND_SECONDS = 20  # a command may have to connect first, and nothing scrapes it
_FULL_BYTES = 1024 * 1024


def redis_away(settings: Settings, error: RedisError) -> UnavailableError:
    diagnosis, data = diagnose(error), settings.data
    if settings.redis_url:
        message = describe(f"Redis at {settings.redis_url}", diagnosis, error)
    elif diagnosis != AWAY:
        message = describe(f"the embedded server in {data}", diagnosis, error)
    elif _is_disk_full(settings):
        message = describe(f"the embedded server in {data}", DISK_FULL)
    elif is_folder_in_use(settings):
        message = f"`tieback up` runs on {data}, but its server does not answer; see valkey.log"
    else:
        message = f"nothing is running on {data}; start it with `tieback up`"
    return UnavailableError(redact(message))


def _is_disk_full(settings: Settings) -> bool:
    with suppress(OSError):
        return shutil.disk_usage(settings.data).free < _FULL_BYTES
    return False


def read_status(settings: Settings, database: Database | None = None) -> Json:
    """The status as a command finds it, from outside any daemon."""
    unopened = []
    with ExitStack() as stack:
        try:
            database = database or stack.enter_context(
                closing(open_database(settings, create=False))
            )
        except (UnavailableError, NoDatabaseError) as error:
            unopened.append(str(error))
        transport = Transport(stack.enter_context(connect(settings.redis)), settings.prefix)
        status = status_of(settings, survey(transport, database, _COMMAND_SECONDS))
    problems = status["problems"] + unopened
    return status | {"ready": not problems, "problems": problems}


def status_of(settings: Settings, found: Survey, own: SelfReport | None = None) -> Json:
    """`problems` keep it from being ready, and `faults` do not. A daemon adds its own report."""
    redis = found.redis or RedisState([], [], [], 0)
    reports = [own.to_json()] if own else redis.daemons
    problems = list(_problems(settings, found, reports))
    faults = list(found.store.faults) if found.store else []
    faults += (Fault(*fault) for report in reports for fault in report.get("faults", ()))
    warnings = [warning for warning in _warnings(redis) if warning[1] not in "".join(problems)]
    return {
        "ready": not problems,
        "problems": problems,
        "faults": [fault._asdict() for fault in dict.fromkeys(faults)],
        "warnings": [f"{process}: {message}" for process, message in warnings],
        "redis_url": redact(settings.redis),
        "database_url": redact(settings.database),
        "http_url": next((daemon["http_url"] for daemon in redis.daemons), None),
        "backlog": redis.unrecorded + (found.store.backlog if found.store else 0),
        "workers": len(redis.workers),
        "daemons": len(redis.daemons),
        "processes": [
            {"role": role, "host": member["host"], "pid": member["pid"]}
            for role, members in (("daemon", redis.daemons), ("worker", redis.workers))
            for member in members
        ],
        "plans": found.store.plans if found.store else [],
        "deliveries": [one.to_json() for one in found.store.addresses] if found.store else [],
    }


def _problems(settings: Settings, found: Survey, reports: list[Json]) -> Iterator[str]:
    named = set()
    if found.redis_error:
        named.add("redis")
        yield str(redis_away(settings, found.redis_error))
    if found.redis and not found.redis.daemons:
        yield "no daemon is running"
    if found.redis and not found.redis.workers:
        why = next((f": {worker['problem']}" for worker in found.redis.failing_workers), "")
        yield "no worker is ready" + why
    # A user for monitoring may only read. Then the daemons say whether they can write.
    error, may_only_read = found.store_error, bool(found.store and reports)
    if error and not (error.diagnosis == DENIED and may_only_read):
        named.add("database")
        yield str(error)
    if reports and all(report.get("failures") for report in reports):
        yield from (text for name, text in reports[0]["failures"].items() if name not in named)


def _warnings(redis: RedisState) -> Iterator[tuple[str, str]]:
    """What fails, or may, while the service is still ready."""
    if redis.may_evict:
        yield "Redis", "it may evict events that are unread; set maxmemory-policy to noeviction"
    for daemon in redis.daemons:
        for message in (*daemon.get("failures", {}).values(), *daemon.get("warnings", ())):
            yield f"daemon {daemon['pid']} on {daemon['host']}", message
    for worker in redis.failing_workers:
        yield f"worker {worker['pid']} on {worker['host']}", worker["problem"]
