import pytest

from tests.support import backends
from tests.support.service import Service
from tests.support.site import Site


@pytest.fixture(scope="module", params=backends.NAMES)
def open_site(request, tmp_path_factory):
    """A server in this process, with no users. Its replans only repair."""
    with (
        backends.provide(request.param, tmp_path_factory.mktemp("site")) as backend,
        Service(backend) as service,
        Site(service) as made,
    ):
        yield made
