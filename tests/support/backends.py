"""The services that tests run on. Outside ones are used only if test variables name them."""

import os
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

import pytest
import sqlalchemy as sa

from daemon.settings import Settings
from tests.support.plans import TODAY
from workers.redis_client import connect

NAMES = ["embedded", "outside"]


@dataclass
class Backend:
    folder: Path
    values: dict = field(default_factory=dict)

    def settings(self, **changes):
        """Short searches on a fixed day, with no weekly timer unless a test sets one."""
        quick = {"event_seconds": 0.2, "replan_seconds": 0.3, "workers": 1, "weekly": "off"}
        own = {"data": self.folder / "data", "today": TODAY, "port": 0}
        settings = Settings(**(quick | own | self.values | changes))
        settings.make_data_folder()
        return settings


@contextmanager
def provide(name, folder):
    if name == "embedded":
        yield Backend(folder)
        return
    redis_url = _named("TIEBACK_TEST_REDIS_URL")
    prefix = f"tieback-test-{uuid4().hex[:12]}"
    with new_postgres_database() as database_url:
        try:
            values = {"database_url": database_url, "redis_url": redis_url, "prefix": prefix}
            yield Backend(folder, values)
        finally:
            _forget(redis_url, prefix)


@contextmanager
def new_postgres_database():
    server = sa.make_url(_named("TIEBACK_TEST_POSTGRES_URL"))
    name = f"tieback_test_{uuid4().hex[:12]}"
    engine = sa.create_engine(
        server.set(drivername="postgresql+psycopg"),
        isolation_level="AUTOCOMMIT",
        poolclass=sa.NullPool,
    )
    with engine.connect() as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            yield server.set(database=name).render_as_string(hide_password=False)
        finally:
            admin.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


def _named(variable):
    return os.environ.get(variable) or pytest.skip(f"{variable} names no server")


def _forget(url, prefix):
    with connect(url) as redis:
        for queue in redis.sscan_iter("rq:queues", match=f"*{prefix}*"):
            redis.srem("rq:queues", queue)
        for worker_set in list(redis.scan_iter(f"rq:workers:{prefix}*")):
            for worker in redis.smembers(worker_set):
                redis.srem("rq:workers", worker)
                redis.delete(worker)
        for key in redis.scan_iter(f"*{prefix}*"):
            redis.delete(key)
