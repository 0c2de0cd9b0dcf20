"""A well's ledger, on a stored plan of each kind."""

from contextlib import closing
from datetime import timedelta
from random import Random

import pytest
from hypothesis import settings
from sqlmodel import delete, update

from models.days import Horizon
from models.explain.ledger import well_dates
from models.registry import kind_of, parse_plan
from models.store import actions, ledger_backfill, versions
from models.store.database import Database
from models.store.ledger import ledgers
from models.store.tables import DigestRow, DocumentRow, PostingRow
from models.store.verify import verify
from models.store.well_account import well_account
from tests.support.desks import twin
from tests.support.events import event
from tests.support.plans import day
from tests.support.reports import Reporter, busy_plan
from tests.support.stored import StoredPlan

KINDS = pytest.mark.parametrize("kind", ["voyages", "campaign"])


@pytest.fixture
def sqlite(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/ledger.db")) as opened:
        yield opened


def field(database, kind):
    """V1 does A, B and then C for W, ten days each with none between. V2 does D for X."""
    work = {"A": 10, "B": 10, "C": {"days": 10, "well": "W"}, "D": {"days": 30, "well": "X"}}
    places = [
        ("V1", "03-10", "A"),
        ("V1", "03-20", "B"),
        ("V1", "03-30", "C"),
        ("V2", "03-10", "D"),
    ]
    wells = [{"id": "W", "due": "04-08"}, {"id": "X", "due": "06-01"}]
    plan = twin(kind, work, places, vessels=("V1", "V2"), wells=wells, name="field")
    return StoredPlan(database, "field").load(parse_plan(plan))


def account(stored, well="W", number=None):
    with stored.database.read() as session:
        return well_account(session, stored.name, well, number)


def rows(stored, well="W"):
    found = account(stored, well).to_json()["ledger"]
    return [(row["version"], row["days"], row["event"] or row["type"]) for row in found]


def forget_ledgers(database):
    """As in a database of a release that had none."""
    with database.write() as session:
        session.exec(delete(PostingRow))
        session.exec(delete(DigestRow))


def delay(name, days, id):
    return event("activity.delayed", id=id, activity=name, days=days)


def down(vessel, first, last, id="down"):
    return event("vessel.down", id=id, vessel=vessel, from_=day(first), until=day(last))


def material(id="material"):
    return event("release.shifted", id=id, activity="C", release=day(32))


def retraction(target, id="undo"):
    return event("event.retracted", id=id) | {"data": {"id": target}}


BATCHES = {
    "another vessel breaks down": ([material(), down("V2", 2, 8)], {"material": 12}),
    "its vessel breaks down afterwards": ([material(), down("V1", 60, 70)], {"material": 12}),
    "the material hides a breakdown": ([material(), down("V1", 2, 5)], {"material": 12}),
    "a breakdown hides the material": ([material(), down("V1", 2, 21)], {"down": 20}),
    "all add up": (
        [delay("A", 3, "a"), down("V1", 4, 5), delay("C", 4, "c")],
        {"a": 3, "down": 2, "c": 4},
    ),
    "one gives days": ([delay("A", -2, "a"), delay("C", 5, "c")], {"a": -2, "c": 5}),
    "two delay one activity": ([delay("B", 2, "one"), delay("B", 5, "two")], {"one": 2, "two": 5}),
    "work is cancelled": (
        [delay("A", 14, "a"), event("activity.cancelled", id="gone", activity="B")],
        {"a": 14, "gone": -10},
    ),
}


@KINDS
@pytest.mark.parametrize("case", BATCHES)
def test_in_one_batch_the_days_go_to_the_events_that_caused_them(sqlite, kind, case):
    events, days = BATCHES[case]
    stored = field(sqlite, kind)
    stored.send(*(events if kind == "voyages" else reversed(events)))
    assert sorted(rows(stored)) == sorted((2, own, name) for name, own in days.items())


@KINDS
def test_one_cause_is_found_among_hundreds_of_events(database, kind):
    stored = field(database, kind)
    noise = [delay("D", (-1) ** n, f"noise-{n}") for n in range(200)]
    stored.send(*noise[:100], material(), *noise[100:], down("V2", 2, 8))
    assert (rows(stored), rows(stored, "X")) == ([(2, 12, "material")], [(2, 7, "down")])


@KINDS
def test_why_leads_with_the_material_and_forgets_a_mistake_that_was_undone(sqlite, kind):
    stored = field(sqlite, kind)
    stored.apply(material(), delay("C", 90, "typo"), retraction("typo"), down("V1", 34, 35))
    assert rows(stored) == [(2, 12, "material"), (3, 90, "typo"), (4, -90, "undo"), (5, 2, "down")]
    assert account(stored).chain.lines[:3] == [
        "W is 14 days late. It has lost 14 days since version 1 had it on 8 Apr.",
        "+12 days: C is released on 2027-04-11 (event material), in version 2.",
        "+2 days: V1 is down from 2027-04-13 until 2027-04-14 (event down), in version 5.",
    ]
    assert account(stored, number=3).ledger.causes[0].event == "typo"


@KINDS
def test_a_reload_is_a_row_and_a_well_that_had_no_date_for_a_while_keeps_its_account(sqlite, kind):
    stored = field(sqlite, kind)
    stored.apply(material(), event("activity.cancelled", activity="C"))
    assert (account(stored).done, account(stored).ledger.slip) == (None, 12)
    field(sqlite, kind)
    assert rows(stored) == [(2, 12, "material"), (4, -12, "load")]


def test_days_that_pass_are_not_put_on_the_next_event(sqlite):
    """The well's work lies beyond the horizon, where it waits until the horizon reaches it."""
    places = [("V1", "07-01", "C"), ("V2", "03-10", "D")]
    work, wells = {"C": {"days": 10, "well": "W"}, "D": 200}, [{"id": "W"}]
    plan = twin("voyages", work, places, vessels=("V1", "V2"), wells=wells, name="field")
    stored = StoredPlan(sqlite, "field").load(parse_plan(plan))
    stored.today += timedelta(40)
    stored.apply(delay("D", 1, "elsewhere"))
    assert [(version, cause) for version, _, cause in rows(stored)] == [(2, "time")]


def live(stored, random, steps):
    """Events alone and in batches, undos, rollbacks, rebaselines, reloads and new days."""
    sent = []
    for _ in range(steps):
        step, newest, horizon = random.random(), stored.newest.number, Horizon(stored.today)
        reporter = Reporter(random, stored.plan(), stored.today)
        if step < 0.55:
            reports = [reporter.draw() for _ in range(random.choice([1, 1, 4]))]
            sent += (batch := [event(one.type, **one.data) for one in reports])
            stored.send(*batch)
        elif step < 0.7 and sent:
            sent.append(retraction(random.choice(sent[-4:])["id"], f"undo-{random.random()}"))
            stored.send(sent[-1])
        elif step < 0.8:
            actions.rollback(stored.database, stored.name, random.randint(1, newest), horizon)
        elif step < 0.85:
            stored.load(stored.plan(random.randint(1, newest)))
        else:
            stored.today += timedelta(random.randint(1, 20))
            stored.send(event("replan.requested", rebaseline=True))


def assert_every_ledger_adds_up(stored):
    first, last, slips = {}, {}, set()
    with stored.database.read() as session:
        for version in versions.list_versions(session, stored.name):
            plan = versions.get_plan(session, version)
            dates = well_dates(kind_of(plan).timeline(plan, version.horizon))
            first, last = dates | first, last | dates
            for well, ledger in ledgers(session, version, first, dates).items():
                slips.add(slip := (last[well] - first[well]).days)
                assert sum(row.share.days for row in ledger.rows) == slip
                assert sum(cause.days for cause in ledger.largest) == slip
                assert "other" not in {row.share.type for row in ledger.postings}
        assert verify(session, thorough=True).damage == []
    assert any(slips)


@KINDS
@pytest.mark.parametrize("seed", range(settings().max_examples // 50))
def test_the_ledger_adds_up_to_the_slip_in_every_version(sqlite, kind, seed):
    random = Random(seed)
    stored = StoredPlan(sqlite, "busy").load(busy_plan(random, kind))
    live(stored, random, 16)
    assert_every_ledger_adds_up(stored)
    forget_ledgers(sqlite)
    live(stored, random, 2)
    ledger_backfill.catch_up(sqlite, "busy")
    assert_every_ledger_adds_up(stored)


@KINDS
def test_the_versions_of_an_older_release_get_the_same_rows(database, kind):
    stored = field(database, kind)
    stored.send(down("V2", 2, 8), material(), delay("C", 3, "c"))
    stored.apply(retraction("c"))
    recorded = rows(stored)
    forget_ledgers(database)
    stored.apply(delay("C", 1, "new"))
    ledger_backfill.catch_up(database, "field", seconds=0)
    assert rows(stored) == [(3, 12, "other"), (4, 1, "new")]
    ledger_backfill.catch_up(database, "field")
    assert rows(stored) == [*recorded, (4, 1, "new")]


def test_a_damaged_version_leaves_one_row_for_its_days_and_verify_finds_a_wrong_row(sqlite):
    stored = field(sqlite, "voyages")
    stored.apply(delay("A", 1, "a"), delay("B", 2, "b"), delay("C", 4, "c"), delay("C", 8, "d"))
    forget_ledgers(sqlite)
    with sqlite.write() as session:
        session.exec(update(DocumentRow).where(DocumentRow.number == 3).values(body=b""))
    ledger_backfill.catch_up(sqlite, "field")
    assert rows(stored) == [(2, 1, "a"), (4, 6, "other"), (5, 8, "d")]
    with sqlite.write() as session:
        session.exec(update(PostingRow).where(PostingRow.number == 5).values(days=9))
        assert (
            "the ledger of version 5 of field is damaged" in verify(session, thorough=True).damage
        )
