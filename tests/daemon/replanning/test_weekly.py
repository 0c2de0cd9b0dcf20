from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from daemon.replanning.weekly import request_due_replans
from daemon.replanning.weekly_slots import parse_slot, weekly_request
from models.store import versions
from tests.support.plans import fixture
from tests.support.service import wait_for

MONDAY = datetime(2027, 3, 1, 6, tzinfo=UTC)


def dealt_with_until(service, moment):
    with service.database.write() as session:
        versions.plan_row(session, "example").weekly_slot = moment


@pytest.fixture
def ring(service):
    service.load(fixture("example.json"))
    dealt_with_until(service, MONDAY)
    settings = service.backend.settings(weekly="mon 06:00", today=None)
    return lambda **later: request_due_replans(
        service.database, settings, MONDAY + timedelta(**later)
    )


@pytest.mark.parametrize("text", ["mon 00:00", "Sunday 02:30"])
def test_each_slot_of_a_year_with_clock_changes_comes_once(text):
    slot, berlin = parse_slot(text), ZoneInfo("Europe/Berlin")
    now, moments = datetime(2027, 1, 1, tzinfo=UTC), []

    for _ in range(52 * 7 * 24):
        moments += slot.between(now, now := now + timedelta(hours=1), berlin)

    days = [moment.astimezone(berlin).date() for moment in moments]
    assert days == [days[0] + timedelta(weeks=week) for week in range(52)]
    assert days[0].strftime("%a").lower() == text[:3].lower()


@pytest.mark.parametrize("text", ["0 06:00", "7 06:00", "0 6 * * 0", "mon 24:00"])
def test_a_weekday_is_taken_by_name_alone(text):
    with pytest.raises(ValueError, match="weekday by name"):
        parse_slot(text)


@pytest.mark.parametrize(
    ("slot", "expected"),
    [
        (date(2027, 3, 22), {"horizon_days": 90}),
        (date(2027, 3, 29), {"horizon_days": 278, "rebaseline": True}),
        (date(2027, 11, 29), {"horizon_days": 90, "rebaseline": True}),
    ],
)
def test_a_months_last_week_plans_the_rest_of_the_year_and_rebaselines(slot, expected):
    assert weekly_request([slot], slot, 90) == expected


def test_two_schedulers_on_one_database_give_one_replan_a_slot(service, ring):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: ring(weeks=1), range(4)))

    assert [row.id for row in service.events()] == ["weekly-2027-03-08T06:00Z"]


def test_missed_slots_give_one_catch_up_which_keeps_a_missed_new_baseline(service, ring):
    rung = [ring(days=6), ring(days=9), ring(days=10), ring(weeks=5, days=1), ring(weeks=5, days=2)]

    assert list(map(len, rung)) == [0, 1, 0, 1, 0]
    assert ["rebaseline" in row.body for row in service.events()] == [False, True]


def test_a_daemon_that_starts_late_catches_up(embedded):
    embedded.load(fixture("example.json"))
    dealt_with_until(embedded, datetime.now(UTC) - timedelta(weeks=3))

    embedded.up(weekly="mon 06:00")

    wait_for(lambda: [row.outcome for row in embedded.events()] == ["applied"])
    assert embedded.events()[0].type == "tieback.replan.requested"
