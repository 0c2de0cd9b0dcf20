"""The state of the service, for `tieback status`, `/readyz` and the console."""

from contextlib import closing

from redis import RedisError

from daemon.connections import open_database
from daemon.messaging.streams import Streams
from daemon.settings import Settings
from models.errors import UnavailableError
from models.fields import Json
from models.redaction import redact
from models.store import inbox, versions
from models.store.database import Database
from workers.transport import Transport, connect


def redis_away(settings: Settings, error: RedisError) -> UnavailableError:
    if settings.redis_url:
        return UnavailableError(redact(f"cannot use Redis at {settings.redis_url}: {error}"))
    return UnavailableError(f"nothing is running on {settings.data}; start it with `tieback up`")


def read_status(settings: Settings, database: Database | None = None) -> Json:
    """`problems` says what keeps it from being ready."""
    problems = []
    workers, daemons, backlog, plans = [], [], 0, []
    try:
        with connect(settings.redis) as redis:
            transport = Transport(redis, settings.prefix)
            workers = transport.roster("workers").alive()
            daemons = transport.roster("daemons").alive()
            backlog += Streams(transport).unrecorded()
        problems += ["no daemon is running"] if not daemons else []
        problems += ["no worker is ready"] if not workers else []
    except RedisError as error:
        problems.append(str(redis_away(settings, error)))
    try:
        if database:
            plans = plan_states(database)
        else:
            with closing(open_database(settings)) as opened:
                plans = plan_states(opened)
    except UnavailableError as error:
        problems.append(str(error))
    return {
        "ready": not problems,
        "problems": problems,
        "redis_url": redact(settings.redis),
        "database_url": redact(settings.database),
        "http_url": next((daemon["http_url"] for daemon in daemons), None),
        "backlog": backlog + sum(plan["backlog"] for plan in plans),
        "workers": len(workers),
        "daemons": len(daemons),
        "processes": [
            {"role": role, "host": member["host"], "pid": member["pid"]}
            for role, members in (("daemon", daemons), ("worker", workers))
            for member in members
        ],
        "plans": plans,
    }


def plan_states(database: Database) -> list[Json]:
    with database.read() as session:
        backlog, owed = inbox.backlog(session), versions.plans_owed_a_search(session)
        return [
            {
                "name": version.plan,
                "kind": version.kind,
                "version": version.number,
                "score": version.score,
                "backlog": backlog.get(version.plan, 0),
                "search_owed": version.plan in owed,
            }
            for version in versions.newest_versions(session)
        ]
