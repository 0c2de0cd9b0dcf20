from contextlib import ExitStack, closing
from uuid import uuid4

import pytest

from tests.support.backends import Backend
from tests.support.servers import PostgresServer, RedisServer
from tests.support.service import Service


@pytest.fixture
def own():
    """Takes a server, and closes it after the test."""
    with ExitStack() as stack:
        yield lambda server: stack.enter_context(closing(server))


@pytest.fixture
def redis(own):
    return own(RedisServer())


@pytest.fixture(scope="module")
def postgres():
    with closing(PostgresServer()) as server:
        yield server


@pytest.fixture
def database_name():
    return f"fleet_{uuid4().hex[:8]}"


@pytest.fixture
def service_on(own, tmp_path):
    """Makes a service with these settings. It is stopped before the test's servers."""
    with ExitStack() as stack:
        yield lambda **values: stack.enter_context(Service(Backend(tmp_path, values)))
