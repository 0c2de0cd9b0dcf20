import gzip
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

from models.days import Horizon
from models.errors import InputError, UnavailableError
from models.redaction import redact
from models.registry import parse_plan
from models.store import actions, commit, inbox, links, versions
from models.store.backup import back_up, restore
from models.store.database import Database
from tests.support.events import event
from tests.support.plans import TODAY, day, entry, fixture, small_plan

HORIZON = Horizon(TODAY)


def load(database, plan=None):
    return actions.load(database, plan or parse_plan(fixture("example.json")), HORIZON, "a test")


def record(database, *events):
    with database.write() as session:
        return inbox.record(session, [inbox.arrival_of(one) for one in events])


def contents(database):
    with database.read() as session:
        history = [
            v for n in versions.plan_names(session) for v in versions.list_versions(session, n)
        ]
        return (
            [(v.to_json(), versions.get_plan(session, v).to_json()) for v in history],
            [inbox.event_json(row) for row in inbox.list_events(session, None)],
        )


def linked(name, to, start=30):
    link = {"release_after": {"plan": to, "activity": "A", "lag": 2}} if to else {}
    return small_plan({"A": {"days": 5, **link}}, [entry("V1", start, "A")]).but(name=name)


def test_the_migrations_make_the_tables_that_the_code_expects(database):
    with database.read() as session:
        context = MigrationContext.configure(session.connection())
        assert compare_metadata(context, SQLModel.metadata) == []


def test_several_processes_may_open_a_new_database_at_once(backend):
    url = backend.settings().database
    with ThreadPoolExecutor(4) as pool:
        opened = list(pool.map(Database, [url] * 4))

    assert [load(one).number for one in opened] == [1, 2, 3, 4]
    for one in opened:
        one.close()


def test_a_database_of_a_newer_release_is_refused(backend, database):
    with database.write() as session:
        session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")

    with pytest.raises(InputError, match="newer Tieback"):
        Database(backend.settings().database)


def test_load_stores_a_plan_as_given_findings_and_all(database):
    plan = parse_plan(fixture("appendix.json"))

    version = load(database, plan)

    with database.read() as session:
        assert versions.get_plan(session, version).to_json() == plan.to_json()


def test_a_writer_that_read_an_older_revision_commits_nothing(database):
    load(database)
    with database.read() as session:
        head = commit.read_head(session, "example")
    load(database)

    with pytest.raises(commit.ConflictError), database.write() as session:
        commit.advance(session, "example", head.revision)


def test_writers_that_read_first_meet_no_lock_error_and_lose_no_update(database):
    load(database)
    same = event("replan.requested", "example")

    def work(number):
        record(database, same)
        return actions.rollback(database, "example", 1, HORIZON).number

    with ThreadPoolExecutor(6) as pool:
        numbers = sorted(pool.map(work, range(18)))

    assert numbers == list(range(2, 20))
    assert [row["outcome"] for row in contents(database)[1]] == ["pending"] + ["duplicate"] * 17


def test_users_text_is_stored_as_text(database):
    name = "x'); DROP TABLE plan; -- 100% ☃"
    load(database, small_plan({}, [], notes="nul \x00").but(name=name))

    (row,) = record(database, event("vessel.down", name, **{"\x00": 1}))

    assert row.outcome == "rejected"
    assert contents(database)[0][0][1]["notes"] == "nul \x00"


def test_a_plan_loaded_after_its_upstream_is_sent_its_release(database):
    load(database, linked("rigs", None))
    load(database, linked("boats", "rigs"))

    (sent,) = contents(database)[1]

    assert (sent["plan"], sent["type"]) == ("boats", "tieback.link.moved")
    assert f"released on {day(43)}" in sent["summary"]


def test_a_release_that_moves_and_moves_back_is_sent_both_times(database):
    load(database, linked("boats", "rigs"))
    with database.read() as session:
        assert "not scheduled there" in links.lost_links(session, "boats")[0]

    for start in (30, 30, 40, 30):
        load(database, linked("rigs", None, start))

    sent = [row["summary"].split()[4] for row in contents(database)[1]]
    assert sent == [day(43), day(53), day(43)]
    with database.read() as session:
        assert links.lost_links(session, "boats") == []


def test_plans_may_not_link_in_a_circle(database):
    load(database, linked("a", "b"))
    load(database, linked("b", "c"))

    with pytest.raises(InputError, match="a already waits on c"):
        load(database, linked("c", "a"))


def test_a_backup_moves_a_history_from_sqlite_to_any_database(database, tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/old.db")) as old:
        load(old, linked("rigs", None))
        load(old, linked("boats", "rigs"))
        load(old)
        record(old, first := event("replan.requested", "example"), {"broken": True})
        with old.write():  # a backup does not wait for a writer
            back_up(old, tmp_path / "backup")

        restore(database, tmp_path / "backup")

        assert contents(database) == contents(old)
    (again,) = record(database, first)
    assert (again.sequence, again.outcome, load(database).number) == (4, "duplicate", 2)
    with pytest.raises(InputError, match="not empty"):
        restore(database, tmp_path / "backup")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-30],
        lambda data: gzip.compress(b"".join(gzip.decompress(data).splitlines(True)[:-1])),
        lambda data: b"{}",
    ],
    ids=["cut short", "no last line", "something else"],
)
def test_a_damaged_backup_restores_nothing(database, tmp_path, damage):
    path = tmp_path / "backup"
    with closing(Database(f"sqlite:///{tmp_path}/old.db")) as old:
        load(old)
        back_up(old, path)
    path.write_bytes(damage(path.read_bytes()))

    with pytest.raises(InputError, match="not a whole Tieback backup"):
        restore(database, path)

    assert contents(database) == ([], [])


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "x.db").write_text("not a database, but long enough to be read as a header" * 9)

    with pytest.raises(UnavailableError, match=r"x\.db: .* damaged \(file is not a database"):
        Database(f"sqlite:///{tmp_path}/x.db")


@pytest.mark.parametrize(
    "url",
    [
        "redis://:s3cret@localhost:6379/0",
        "postgresql://me:s3cret@s3cret@localhost/db",
        "postgresql://me:s3cret s3cret@localhost/db",
        "redis://s3cret@localhost",
        "unix:///run/valkey.sock?db=0&password=s3cret",
        "postgresql://localhost/db?sslpassword=s3cret",
    ],
)
def test_a_urls_secret_is_masked(url):
    assert "s3cret" not in redact(f"cannot reach {url}: refused")
    assert redact(f"cannot reach {url}: refused").startswith("cannot reach " + url[:7])
