import os
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

from models.store.database import Database
from tests.support import backends
from tests.support.service import Service

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("TIEBACK_TEST_EXAMPLES", 100)),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_own_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("TIEBACK_") and not name.startswith("TIEBACK_TEST_"):
                patch.delenv(name)
        patch.delenv("COLUMNS", raising=False)
        os.unsetenv("COLUMNS")  # readline sets it where only child processes see it
        patch.setenv("TIEBACK_CONFIG", os.devnull)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(params=backends.NAMES)
def backend(request, tmp_path):
    """Empty services: the embedded pair, and PostgreSQL with Redis if test variables name them."""
    with backends.provide(request.param, tmp_path) as provided:
        yield provided


@pytest.fixture
def database(backend):
    with closing(Database(backend.settings().database)) as opened:
        yield opened


@pytest.fixture
def service(backend):
    """A service on each backend, with nothing started yet."""
    with Service(backend) as made:
        yield made


@pytest.fixture
def embedded(tmp_path):
    """A service on the embedded pair alone, with nothing started yet."""
    with backends.provide("embedded", tmp_path) as provided, Service(provided) as made:
        yield made


@pytest.fixture(scope="module", params=backends.NAMES)
def running(request, tmp_path_factory):
    """A `tieback up` that a module's tests share. Each test loads a plan of its own."""
    folder = tmp_path_factory.mktemp("up")
    with backends.provide(request.param, folder) as provided, Service(provided) as made:
        made.up()
        yield made
