"""What an announcement says."""

import pytest

from models.registry import kind_of
from models.store import commit
from tests.support.campaigns import small_campaign
from tests.support.events import event
from tests.support.plans import day, entry, small_plan
from tests.support.receivers import deliver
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


def test_it_names_the_vessels_and_wells_that_changed(fleet, start, receiver):
    couriers = start(webhook_url=receiver.url)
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
    assert data[1]["impact"]["wells"][1] == {
        "well": "WB",
        "from": day(8),
        "to": day(11),
        "days": 3,
        "late_days": 1,
        "critical": True,
    }
    assert data[1]["impact"]["vessels"][0]["message"].endswith("B on 17 Mar, 3 days later")
    assert data[3]["impact"]["wells"][0]["to"] is None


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
    assert (changes.keys["wells"], receiver.events()[-1]["data"]["wells"]) == ([], ["WC"])
