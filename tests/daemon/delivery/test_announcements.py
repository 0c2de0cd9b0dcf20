"""What an announcement says."""

from contextlib import closing

import pytest

from models.registry import kind_of
from models.store import commit
from tests.support.campaigns import small_campaign
from tests.support.events import event
from tests.support.plans import day, entry, small_plan
from tests.support.receivers import Receiver, deliver
from tests.support.stored import StoredPlan


def two_vessels(make, **more):
    work = {name: {"days": 5, "well": f"W{name}"} for name in "ABC"}
    schedule = [entry("V1", -1, "A"), entry("V1", 4, "B"), entry("V2", 0, "C")]
    wells = [{"id": "WA"}, {"id": "WB", "due": day(10)}, {"id": "WC", "type": "injector"}]
    return make(work, schedule, vessels=("V1", "V2"), wells=wells, **more)


@pytest.fixture(params=["voyages", "campaign"])
def fleet(request, database):
    if request.param == "campaign":
        plan = two_vessels(small_campaign, start=day(-1))
    else:
        plan = two_vessels(small_plan, rules={"setup_days": {"line": 0}, "return_days": 0})
    return StoredPlan(database, "small").load(plan)


@pytest.fixture
def people():
    with closing(Receiver(200)) as made:
        yield made


def test_it_names_the_vessels_and_wells_that_changed(fleet, start, receiver, people):
    couriers = start(webhook_url=receiver.url, notify=f"json://127.0.0.1:{people.port}")
    fleet.apply(event("activity.delayed", activity="A", days=3))
    fleet.apply(event("due.changed", well="WB", due=day(50)))
    fleet.apply(event("activity.cancelled", activity="C"))

    deliver(*couriers)

    data = [one["data"] for one in receiver.events()]
    assert [(sorted(one["vessels"]), sorted(one["wells"])) for one in data] == [
        (["V1", "V2"], ["WA", "WB", "WC"]),
        (["V1"], ["WA", "WB"]),
        ([], []),
        (["V2"], ["WC"]),
    ]
    assert fleet.newest.to_json() == data[-1]
    told = [payload["message"].splitlines() for payload in people.payloads()]
    assert f"WB is done on {day(11)}, 3 days later and 1 day past its due date." in told[1]
    assert told[1][-2].endswith("B on 17 Mar, 3 days later.")
    assert f"WC is done on {day(4)}." in told[0]
    assert "WC no longer has a date." in told[3]


def test_changes_that_another_version_has_overtaken_are_worked_out_again(
    database, fleet, start, receiver
):
    couriers = start(webhook_url=receiver.url)
    with database.read() as session:
        head = commit.read_head(session, "small")
    score = kind_of(head.plan).check(head.plan, head.version.horizon).score
    again = commit.NewVersion(head.plan, head.version.horizon, head.version.cause, score, score)
    changes = commit.changes_since(again, head)
    fleet.apply(event("activity.delayed", activity="C", days=3))

    with database.write() as session:
        commit.add_version(session, commit.advance(session, "small", None), again, changes)

    deliver(*couriers)
    assert (changes.impact["wells"], receiver.events()[-1]["data"]["wells"]) == ([], ["WC"])
