from contextlib import closing

import pytest

from daemon.delivery import courier
from daemon.delivery.channels import open_channels
from daemon.delivery.courier import Courier
from daemon.settings import Settings
from models.registry import parse_plan
from models.store import deliveries
from tests.support.plans import fixture
from tests.support.receivers import SECRET, MailServer, Receiver
from tests.support.stored import StoredPlan


@pytest.fixture(autouse=True)
def _no_throttle(monkeypatch):
    """Apprise waits a second between two messages to one address."""
    monkeypatch.setattr("apprise.NotifyBase.request_rate_per_sec", 0)


@pytest.fixture
def receiver():
    with closing(Receiver()) as made:
        yield made


@pytest.fixture
def mail():
    with closing(MailServer()) as made:
        yield made


@pytest.fixture
def example(database):
    return StoredPlan(database, "example").load(parse_plan(fixture("example.json")))


@pytest.fixture
def start(database, monkeypatch):
    """The couriers of a daemon that starts with these settings. They make no pauses."""
    monkeypatch.setattr(courier, "FIRST_PAUSE_SECONDS", 0)

    def couriers(**settings):
        values = {"webhook_secret": SECRET, "public_url": "https://console.example"} | settings
        channels = open_channels(Settings(**values), "")
        with database.write() as session:
            deliveries.register(session, channels)
        return [Courier(database, *one) for one in channels.items()]

    return couriers
