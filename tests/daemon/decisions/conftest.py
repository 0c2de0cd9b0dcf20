import pytest

from tests.support import backends
from tests.support.deciding import Planner, choices
from tests.support.service import server_and_worker


@pytest.fixture(scope="package", params=backends.NAMES)
def workers(request, tmp_path_factory):
    with server_and_worker(request.param, tmp_path_factory.mktemp("decisions")) as service:
        yield service


@pytest.fixture(params=["whole_plan", "campaign"])
def kind(request):
    """The tests that do not ask for this have a voyages plan under `horizon`."""
    return request.param


@pytest.fixture
def planner(workers):
    return lambda kind="voyages", **rules: Planner(workers, choices(kind, **rules))
