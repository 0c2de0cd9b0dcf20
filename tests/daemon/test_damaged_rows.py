"""One damaged row of a ledger, a scenario, a user or a queue costs nothing but itself."""

from contextlib import closing

import pytest
import sqlalchemy as sa

from daemon.survey import read_store
from models.authors import Signature
from models.registry import kind_of
from models.store import commit, decisions, deliveries, forecasts, ledger_backfill, scenarios, users
from models.store.backup import back_up, restore
from models.store.database import Database
from models.store.scenarios import Unsaved
from models.store.verify import verify
from models.store.versions import Cause, get_version
from models.users import Role
from tests.models.explain.test_ledger import delay, field, forget_ledgers, rows
from tests.support.plans import TODAY, small_plan
from tests.support.stored import StoredPlan


@pytest.fixture
def stored(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/first.db")) as database:
        with database.write() as session:
            deliveries.register(session, [deliveries.Label("key", "erp", "erp.example")])
            deliveries.set_failure(session, "key", "it does not answer")
            users.add_user(session, "desk", Role.PLANNER)
        plan = field(database, "voyages")
        plan.apply(delay("A", 1, "a"), delay("B", 2, "b"))
        with database.write() as session:
            head = commit.read_head(session, "field")
            forecasts.keep(session, head.version, "{}", b"")
            scenarios.save(session, unchanged(head))
        yield plan


def unchanged(head):
    horizon = head.version.horizon
    score = kind_of(head.plan).check(head.plan, horizon).score
    new = commit.NewVersion(head.plan, horizon, Cause(type="search", summary=""), score, score)
    return Unsaved.of(head, new, [], name="idea", origin="what-if", author="desk", note="cheaper")


def damage(stored, change):
    with stored.database.write() as session:
        assert session.connection().exec_driver_sql(f"UPDATE {change}").rowcount


def found_in(database):
    with database.read() as session:
        return verify(session, thorough=True).damage


@pytest.mark.parametrize(
    "change",
    ["posting SET days = 'x'", "posting SET days = 9", "posting SET done = 'x'"],
)
def test_a_damaged_ledger_still_adds_up_and_a_restore_mends_it(stored, tmp_path, change):
    whole, named = rows(stored), ["the ledger of version 2 of field is damaged"]
    damage(stored, f"{change} WHERE number = 2")

    assert rows(stored) == [(2, 1, "other"), (3, 2, "b")]
    assert found_in(stored.database) == back_up(stored.database, tmp_path / "b").damage == named
    with closing(Database(f"sqlite:///{tmp_path}/second.db")) as second:
        restore(second, tmp_path / "b")
        ledger_backfill.catch_up(second, "field")
        assert (rows(StoredPlan(second, "field")), found_in(second)) == (whole, [])


def test_damaged_timestamps_stop_neither_status_nor_a_restore(stored, tmp_path):
    for table in ("scenario", "forecast", "user_account"):
        damage(stored, f"{table} SET created_at = 'x'")
    damage(stored, "plan SET weekly_slot = 'x'")
    damage(stored, "delivery SET queued_at = 'x'")
    damage(stored, "address SET failing_since = 'x'")

    with stored.database.read() as session:
        assert forecasts.stored(session, get_version(session, "field")) is None
    back_up(stored.database, tmp_path / "b")
    with closing(Database(f"sqlite:///{tmp_path}/second.db")) as second:
        counts = restore(second, tmp_path / "b")
    assert (counts["scenario"], counts["user_account"], counts["delivery"]) == (1, 1, 3)
    assert [(one.state, one.waiting) for one in read_store(stored.database).addresses] == [
        ("failing", 3)
    ]


def test_verify_and_backup_name_a_damaged_scenario_role_and_announcement(stored, tmp_path):
    damage(stored, "scenario SET details = json_set(details, '$.result.score', 1)")
    damage(stored, "user_account SET role = 'plAnner'")
    damage(stored, "delivery SET body = '{' WHERE number = 2")

    assert found_in(stored.database) == back_up(stored.database, tmp_path / "b").damage
    assert found_in(stored.database) == [
        "scenario idea of field is damaged",
        "the role of the user desk is damaged",
        "announcement 2 for erp is damaged",
    ]
    with stored.database.read() as session:
        assert scenarios.list_scenarios(session, "field") == []
        assert users.read_directory(session).named("desk").role is Role.VIEWER


def test_a_half_read_result_leaves_no_connection_in_the_past(stored):
    with stored.database.read() as session:
        kept = session.connection().execute(sa.text("SELECT * FROM posting"))
        next(kept)  # as the traceback of an error keeps it
    with closing(Database(stored.database.name)) as other, other.write() as session:
        users.remove_user(session, "desk")

    for _ in range(5):  # each connection of the pool
        with stored.database.read() as session:
            assert not users.list_users(session)
    stored.database.probe()


def test_a_plan_whose_ledger_fails_holds_up_no_other(stored):
    StoredPlan(stored.database, "other").load(small_plan({"A": 5}, []).but(name="other"))
    forget_ledgers(stored.database)
    with stored.database.write() as session:
        session.connection().exec_driver_sql(
            "CREATE TRIGGER refuse BEFORE INSERT ON digest WHEN new.plan = 'field' "
            "BEGIN SELECT RAISE(ABORT, 'refused'); END"
        )

    with pytest.raises(sa.exc.IntegrityError):
        ledger_backfill.take_turn(stored.database, ["field", "other"], 60)

    with stored.database.read() as session:
        assert ledger_backfill.plans_behind(session) == ["field"]


@pytest.mark.parametrize(
    ("by", "note"),
    [(("desk",), "cheaper"), (("chief",), "desk: cheaper"), (("chief", "agreed"), "agreed")],
)
def test_an_acceptance_with_no_note_keeps_the_scenarios(stored, by, note):
    version = decisions.accept(stored.database, "field", "idea", TODAY, Signature(*by))

    assert (version.author, version.note) == (by[0], note)
