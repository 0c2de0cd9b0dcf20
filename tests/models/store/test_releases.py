"""What a release stored opens, whole, in this one."""

import json
import shutil

import pytest

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from models.registry import kind_of
from models.store import inbox
from models.store.backup import restore
from tests.support.events import event
from tests.support.plans import FIXTURES
from workers.transport import Transport

RELEASES = sorted((FIXTURES / "releases").iterdir())


def assert_whole_and_usable(service, release):
    expected = json.loads((release / "contents.json").read_text())
    assert [row.outcome for row in service.events()] == expected["outcomes"]
    for name, history in expected["versions"].items():
        for version, stated in zip(service.versions(name), history, strict=True):
            plan = service.plan(name, version.number)
            total = kind_of(plan).check(plan, version.horizon).score.total
            assert (version.cause.type, len(plan.activities)) == (
                stated["cause"],
                stated["activities"],
            )
            assert total == version.score["total"] == stated["total"]

    # It still knows its pending event, the ids and times that it saw, and an early return.
    storm = {"vessel": "V2", "outage": "storm", "from_": "2027-05-01", "until": "2027-05-30"}
    events = [
        event("due.changed", "example", id="due-2", well="W1", due="2027-04-09"),
        event("due.changed", "example", hour=1, well="W1", due="2027-04-09"),
        event("vessel.down", "example", **storm),
    ]
    database, transport = service.database, Transport(service.redis, service.settings.prefix)
    with database.write() as session:
        inbox.record(session, [inbox.arrival_of(one) for one in events])
    Replanner(service.settings, database, transport, Metrics(database, transport)).run("example")
    outcomes = [row.outcome for row in service.events()[-4:]]
    assert outcomes == ["applied", "duplicate", "stale", "applied"]
    assert str(service.plan("example").vessels[1].outages[0].until) == "2027-05-02"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens(embedded, release):
    shutil.copy(release / "tieback.db", embedded.settings.data)

    assert_whole_and_usable(embedded, release)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_backup_restores(service, release):
    restore(service.database, release / "backup.jsonl.gz")

    assert_whole_and_usable(service, release)
