"""What "Why" makes of events and reshuffles that were taken back."""

import pytest

from models.store.well_account import well_account
from tests.support.deciding import Planner, breakdown, choices, delay
from tests.support.events import event


def ledger_of(desk, well, number=None):
    with desk.database.read() as session:
        return well_account(session, desk.name, well, number).ledger


def take_back(desk, mistake):
    row = desk.send(event("event.retracted", desk.name) | {"data": {"id": mistake["id"]}})
    assert row.outcome == "applied", row.reason


def test_a_reshuffle_that_was_approved_for_a_mistake_goes_with_it(planner, kind):
    desk = planner(kind, approval=True)
    desk.send(mistake := breakdown(desk.name))
    desk.cli("accept", desk.listed()[0]["name"])
    take_back(desk, mistake)

    ledger = ledger_of(desk, "WA")
    assert [(row.share.type, row.share.days) for row in ledger.rows] == [
        ("event", 12),
        ("search", -12),
    ]
    assert ledger.causes == []


def test_a_mistake_in_a_linked_plan_is_forgotten_once_it_is_taken_back(workers):
    rigs = Planner(workers, choices("campaign", approval=True))
    plan = choices("voyages")
    document = plan.to_json()
    link = {"plan": rigs.name, "activity": "D"}
    document["activities"][-1] |= {"release_after": link, "well": "WD"}
    boats = Planner(workers, type(plan).model_validate(document))
    boats.replan()
    for days in (20, 30):
        rigs.send(mistake := delay(rigs.name, days=days))
        boats.replan()
    before = boats.newest.number
    take_back(rigs, mistake)
    boats.replan()

    ledger = ledger_of(boats, "WD")
    assert [row.share.days for row in ledger.rows] == [5, 30, -30]
    assert [cause.days for cause in ledger.causes] == [5]
    assert [cause.days for cause in ledger_of(boats, "WD", before).causes] == [30, 5]


@pytest.mark.parametrize("real_days", [12, 14])
def test_the_real_report_gets_the_days_of_the_event_that_stood_in_for_it(planner, kind, real_days):
    desk = planner(kind, approval=True)
    foreseen, real = breakdown(desk.name), breakdown(desk.name, real_days)
    desk.cli("options", events=[foreseen])
    desk.cli("accept", "only-shift")
    assert f"undo {foreseen['id']}" in desk.send(real).warnings[0]
    take_back(desk, foreseen)

    (cause,) = ledger_of(desk, "WA").causes
    assert (cause.days, cause.event) == (real_days, real["id"])
    assert cause.words.startswith("V1 is down")


def test_a_rollback_is_not_blamed_for_the_days_that_the_search_had_won_back(planner, kind):
    desk = planner(kind)
    desk.send(down := breakdown(desk.name))
    desk.cli("rollback", "1")

    ledger = ledger_of(desk, "WA")
    assert [row.share.days for row in ledger.rows] == [12, -12, 12]
    assert [(cause.days, cause.event) for cause in ledger.causes] == [(12, down["id"])]
