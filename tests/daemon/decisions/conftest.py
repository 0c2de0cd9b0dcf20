import pytest

from tests.support import backends
from tests.support.deciding import Planner, choices
from tests.support.service import Service


@pytest.fixture(scope="package", params=backends.NAMES)
def workers(request, tmp_path_factory):
    """A server and a worker, and no daemon. Searches end by their iterations, not by the clock."""
    with backends.provide(request.param, tmp_path_factory.mktemp("decisions")) as backend:
        backend.values |= {"iterations": 30, "event_seconds": 20, "replan_seconds": 20}
        with Service(backend) as service:
            service.start_server()
            service.start("worker")
            yield service


@pytest.fixture(params=["whole_plan", "campaign"])
def kind(request):
    """The tests that do not ask for this have a voyages plan under `horizon`."""
    return request.param


@pytest.fixture
def planner(workers):
    return lambda kind="voyages", **rules: Planner(workers, choices(kind, **rules))
