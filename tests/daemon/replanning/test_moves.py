"""Moves by hand: what is published is what was previewed, and it stays until it is undone."""

import random
from contextlib import closing
from datetime import timedelta

import pytest

from daemon.replanning.moves import publish_moves, try_moves
from models.authors import Signature
from models.days import Horizon, to_date
from models.errors import InputError, OvertakenError
from models.events.envelope import new_event
from models.registry import KINDS, kind_of
from models.replanning.moves import Alternatives, Move, meanings_of_drop
from models.store import inbox
from models.store.database import Database
from models.store.undoing import causes_to_undo
from tests.support.campaigns import small_campaign
from tests.support.events import event
from tests.support.plans import TODAY, day, entry, entry_of, small_plan
from tests.support.stored import StoredPlan

BY = Signature("duty-planner", "agreed with the master")
WORK = {
    "A": {"days": 10, "well": "W", "deadline": day(45)},
    "B": {"days": 10, "release": day(12)},
    "C": {"days": 5, "vessels": ["V2"]},
}
SCHEDULE = [entry("V1", 0, "A"), entry("V1", 17, "B"), entry("V2", 0, "C")]
KEYS = {"vessels": ["V1", "V2"], "wells": [{"id": "W", "due": day(20)}]}


class Desk(StoredPlan):
    def preview(self, *moves):
        return try_moves(self.database, self.replanner, self.name, moves, BY)

    def publish(self, preview, seen=None):
        seen = seen or preview.seen
        return publish_moves(self.database, self.replanner, self.name, preview.moves, BY, seen)

    def undo(self, version):
        with self.database.read() as session:
            rows = causes_to_undo(session, self.name, version.number)
        targets = [{"id": row.id, "source": row.source} for row in rows]
        self.send(*(new_event("event.retracted", "", one, source="planner") for one in targets))


@pytest.fixture
def sqlite(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/tieback.db")) as database:
        yield database


@pytest.fixture(params=[small_plan, small_campaign])
def desk(request, sqlite):
    return Desk(sqlite, "small").load(request.param(WORK, SCHEDULE, **KEYS))


def move(activity, vessel=None, start=None):
    return Move(activity=activity, vessel=vessel, start=None if start is None else day(start))


def on_board(activity, host, **keys):
    return Move.model_validate({"activity": activity, "with": host, **keys})


def alternatives(preview):
    trial = preview.trial
    return Alternatives(trial.head.plan, trial.result.plan, trial.result.horizon, preview.moves)


def test_a_preview_stores_nothing_and_is_published_exactly_and_once(desk):
    preview = desk.preview(move("A", "V2", 20))

    assert (desk.newest.number, preview.clean) == (1, True)
    assert [(one.well, one.days) for one in preview.trial.diff.wells] == [("W", 20)]
    version = desk.publish(preview)
    assert desk.plan().same_as(preview.trial.result.plan)
    assert (version.number, version.author, version.note) == (2, *BY)
    assert desk.publish(preview).number == desk.newest.number == 2


def test_another_version_a_waiting_event_another_day_or_another_move_is_refused(desk):
    preview = desk.preview(move("A", "V2", 20))
    delay = event("activity.delayed", desk.name, activity="C", days=1)

    with pytest.raises(OvertakenError, match="not that of the preview"):
        desk.publish(desk.preview(move("A", "V2", 21)), preview.seen)
    desk.today += timedelta(1)
    with pytest.raises(OvertakenError, match="not that of the preview"):
        desk.publish(preview)
    desk.today = TODAY
    with desk.database.write() as session:
        inbox.record(session, [inbox.arrival_of(delay)])
    with pytest.raises(OvertakenError, match="an event came first"):
        desk.publish(preview)
    desk.replan()
    with pytest.raises(OvertakenError, match="version 2 came after"):
        desk.publish(preview)
    assert entry_of(desk.plan(), "A").vessel == "V1"


def test_what_cannot_be_done_is_not_published_and_passed_limits_are_named(desk):
    impossible = desk.preview(move("A", "V2", 20), move("C", "V1"))
    late, early = desk.preview(move("A", start=40)), desk.preview(move("B", "V2", 3))

    with pytest.raises(InputError, match="V1 cannot do C"):
        desk.publish(impossible)
    assert [(one.rule, one.activities) for one in late.breaches] == [("deadline", ("A",))]
    soonest = alternatives(early).soonest(early.moves[0])
    assert (early.clean, soonest.moves) == (False, [move("B", "V2", 12)])
    assert desk.preview(*soonest.moves).clean


def test_a_dropped_bar_lands_on_its_day_although_a_voyage_loads_first(desk):
    (dropped,) = meanings_of_drop(desk.plan(), Horizon(TODAY), "A", "V2", TODAY + timedelta(30))

    preview = desk.preview(dropped)

    plan = preview.trial.result.plan
    (no_wait,) = alternatives(preview).others(dropped)
    assert no_wait.moves[0].start == entry_of(plan, "C").end + timedelta(1)
    at = kind_of(plan).timeline(plan, Horizon(TODAY)).placements["A"]
    assert str(to_date(at.span.start)) == day(30)


@pytest.fixture
def voyages(sqlite):
    loads = {"A": 30, "B": 30, "C": 30, "D": 50, "E": 10}
    work = {name: {"days": 10, "load": load} for name, load in loads.items()}
    schedule = [entry("V1", 0, "A", "B"), entry("V2", -2, "E"), entry("V2", 15, "C", "D")]
    return Desk(sqlite, "small").load(small_plan(work, schedule, vessels=["V1", "V2"]))


@pytest.mark.parametrize(("dropped_on", "cargo"), [(8, "CAB"), (14, "ACB"), (25, "ABC")])
def test_a_bar_that_is_dropped_on_a_voyage_goes_on_board_at_that_place(voyages, dropped_on, cargo):
    when = TODAY + timedelta(dropped_on)
    joined, _ = meanings_of_drop(voyages.plan(), Horizon(TODAY), "C", "V1", when)

    voyages.publish(preview := voyages.preview(joined))

    host = entry_of(voyages.plan(), "C")
    assert (host.vessel, "".join(host.activities), host.pinned) == ("V1", cargo, TODAY)
    assert preview.clean


def test_a_bar_that_is_nudged_within_its_voyage_takes_the_voyage_along(voyages):
    nudged, _ = meanings_of_drop(voyages.plan(), Horizon(TODAY), "B", "V1", TODAY + timedelta(19))

    moved = entry_of(voyages.preview(nudged).trial.result.plan, "B")

    assert (moved.activities, str(moved.start)) == (("A", "B"), day(3))


@pytest.mark.parametrize(
    ("host", "reason"),
    [("D", "carries 110, which is 10 over"), ("E", "has left already"), ("A", "no other work")],
)
def test_a_voyage_that_is_full_or_gone_takes_nothing_on_board(voyages, host, reason):
    (refusal,) = voyages.preview(on_board("A", host)).refusals

    assert reason in refusal


def test_a_whole_voyage_is_moved_and_undone_after_other_events(voyages):
    before, preview = voyages.plan(), voyages.preview(one := move("B", "V2", 60))
    whole = alternatives(preview).others(one)[-1]

    version = voyages.publish(voyages.preview(*whole.moves))

    moved = entry_of(voyages.plan(), "A")
    assert (moved.vessel, moved.activities, str(moved.pinned)) == ("V2", ("A", "B"), day(60))
    voyages.apply(event("activity.changed", activity={"id": "E", "load": 20}))
    voyages.undo(version)
    assert voyages.plan().entries_by_vessel() == before.entries_by_vessel()


@pytest.mark.parametrize("kind", KINDS)
def test_any_moves_break_no_rule_stay_put_and_are_undone_exactly(sqlite, kind):
    chance, start = random.Random(4), TODAY - timedelta(20)
    plan = KINDS[kind].generate(name=kind, vessels=3, start=start, days=150, seed=2)
    desk = Desk(sqlite, kind).load(plan)
    ahead = [name for one in plan.schedule if one.start >= TODAY for name in one.activities]
    published = 0
    for _ in range(7):
        before, names = desk.plan(), chance.sample(ahead, chance.randint(1, 3))
        moves = [move(a, chance.choice(plan.vessels).id, chance.randint(0, 90)) for a in names]
        if (preview := desk.preview(*moves)).refusals:
            continue
        version, published = desk.publish(preview), published + 1
        assert preview.report.broken == ()
        places = [(entry_of(desk.plan(), one.activity), one) for one in moves]
        assert all((e.vessel, e.pinned) == (one.vessel, one.start) for e, one in places)
        desk.undo(version)
        assert desk.plan().same_as(before)
    assert published >= 3
