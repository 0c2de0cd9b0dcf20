"""A database that is up, and cannot be used."""

import json
import resource
import shlex
import subprocess
import sys
from contextlib import closing

import pytest

from models.errors import InputError, UnavailableError
from models.store.database import Database
from models.store.dialects.postgres import connection_arguments
from tests.support.alerts import assert_fires
from tests.support.events import delay
from tests.support.plans import FIXTURES, fixture
from tests.support.servers import PgBouncer, binary
from tests.support.service import TIEBACK, compile_once, wait_for
from tests.support.web import client_of, problem

slow = pytest.mark.slow_fault
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it limits another process")


def assert_told_everywhere(service, client, cause, cure):
    def names_both():
        ran = service.cli("status")
        return ran.code == 3 and cause in ran.out and cure in ran.out

    def logs_the_cause():
        lines = service.logs("service away") + service.logs("service still away")
        return any(cause in line["reason"] for line in lines)

    wait_for(names_both)
    assert cure in problem(client.get("/readyz"), 503)
    metrics = client.get("/metrics").text
    assert 'tieback_service_up{service="database"} 0.0' in metrics
    assert f'cause="{cause}"' in metrics
    wait_for(logs_the_cause)
    assert_fires("TiebackServiceAway", metrics)


def assert_recovers(service, client):
    wait_for(lambda: service.status()["ready"] and client.get("/readyz").status_code == 200)
    assert service.publish(delay()).outcome == "applied"


@slow
def test_a_read_only_postgres_is_not_ready_until_it_takes_writes(
    service_on, redis, postgres, database_name
):
    service = service_on(redis_url=redis.url, database_url=postgres.new_database(database_name))
    service.up()
    service.load(fixture("example.json"))
    setting = f"ALTER DATABASE {database_name} SET default_transaction_read_only = "
    sessions = f"pg_stat_activity WHERE datname = '{database_name}'"

    postgres.sql(setting + "on")
    postgres.sql(f"SELECT pg_terminate_backend(pid, 1000) FROM {sessions}")

    with client_of(service) as client:
        assert "takes no writes" in problem(client.post("/api/v1/events", json=delay()), 503)
        assert_told_everywhere(service, client, "it takes no writes", "make it writable")
        postgres.sql(setting + "off")  # the open sessions stay read-only
        assert_recovers(service, client)


@slow
@on_linux
def test_a_daemon_whose_sqlite_cannot_grow_is_not_ready(service_on, redis):
    service = service_on(redis_url=redis.url)
    service.start("worker")
    daemon = service.start("daemon")
    service.load(fixture("example.json"))
    room = (service.settings.data / "tieback.db-wal").stat().st_size + 150_000
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))

    with client_of(service) as client:
        problem(client.post("/api/v1/events", json=delay(notes="x" * 200_000)), 503)
        assert_told_everywhere(service, client, "its disk is full or failing", "free some space")
        resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert_recovers(service, client)


@slow
@on_linux
def test_a_full_data_folder_is_named_and_the_service_goes_on_once_there_is_room(embedded):
    data, unshare = embedded.settings.data, [binary("unshare"), "--map-root-user", "--mount"]
    mount = f"mount -t tmpfs -o size=8m tmpfs {shlex.quote(str(data))}"
    if subprocess.run([*unshare, "sh", "-c", mount], capture_output=True).returncode:
        pytest.skip("this user may not mount a small disk in a namespace of its own")
    compile_once()
    up = embedded.spawn([*unshare, "sh", "-c", f"{mount} && exec {shlex.join(TIEBACK)} up"])
    inside = [binary("nsenter"), "--target", str(up.pid), "--user", "--mount"]

    def run(*command):
        words = [*inside, "--preserve-credentials", *map(str, command)]
        return subprocess.run(words, env=embedded.settings.environment(), capture_output=True)

    wait_for(lambda: embedded.logs("up"))
    assert run(*TIEBACK, "load", FIXTURES / "example.json").returncode == 0

    run("dd", "if=/dev/zero", f"of={data}/filler", "bs=4k")

    def problems():
        return " ".join(json.loads(run(*TIEBACK, "status", "--json").stdout)["problems"])

    assert "nothing is running" not in wait_for(lambda: "disk is full" in (p := problems()) and p)
    run("rm", data / "filler")
    assert run(*TIEBACK, "status", "--wait", 60).returncode == 0
    assert run(*TIEBACK, "publish", FIXTURES / "example-event.json", "--wait").returncode == 0


@slow
def test_metrics_and_readiness_answer_while_postgres_is_frozen(
    service_on, redis, postgres, database_name
):
    service = service_on(redis_url=redis.url, database_url=postgres.new_database(database_name))
    service.start("daemon")
    with client_of(service) as client:
        postgres.freeze()
        try:
            metrics = client.get("/metrics", timeout=10).text
            assert "does not answer" in problem(client.get("/readyz", timeout=10), 503)
        finally:
            postgres.thaw()

    assert 'tieback_service_up{service="database"} 0.0' in metrics


@slow
def test_a_write_lock_that_is_never_released_is_named(embedded):
    with closing(Database(embedded.settings.database)) as other, other.write():
        problems = embedded.status()["problems"]

    assert "another session holds its write lock" in problems[-1]


def test_nothing_is_written_to_a_file_that_was_deleted(embedded):
    embedded.load(fixture("example.json"))
    (embedded.settings.data / "tieback.db").unlink()

    with pytest.raises(UnavailableError, match="deleted or replaced"):
        embedded.record(delay())


@slow
def test_a_right_that_is_missing_on_one_table_is_named(postgres, database_name):
    Database(url := postgres.new_database(database_name)).close()
    postgres.sql(f"CREATE USER {database_name}")
    postgres.sql(f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {database_name}", database_name)
    postgres.sql(f"REVOKE INSERT ON event FROM {database_name}", database_name)

    with (
        closing(Database(url.replace("tieback@", f"{database_name}@"))) as database,
        pytest.raises(UnavailableError, match=r"denied for table event.*grant"),
    ):
        database.probe()


@slow
def test_a_database_that_is_not_utf8_is_refused_and_can_be_moved(
    service_on, postgres, database_name, tmp_path
):
    with pytest.raises(InputError, match="not UTF-8"):
        Database(postgres.new_database(database_name, "LATIN1"))
    service = service_on(database_url=postgres.new_database(used := f"{database_name}_used"))
    service.load(fixture("example.json"))
    latin = "encoding = pg_char_to_encoding('LATIN1')"  # as one that the first release has used
    postgres.sql(f"UPDATE pg_database SET {latin} WHERE datname = '{used}'")

    assert service.spawn([*TIEBACK, "daemon"]).wait() == 2
    assert "not UTF-8" in service.log_file.read_text()
    assert "not UTF-8" in service.cli("status").out
    assert service.cli("backup", tmp_path / "backup", "--json").json["versions"] == 1


@slow
@pytest.mark.parametrize("query", ["", "?prepare_threshold=None"])
def test_pgbouncer_in_transaction_mode_serves_every_statement(
    own, service_on, postgres, database_name, tmp_path, query
):
    postgres.new_database(database_name)
    service = service_on(database_url=own(PgBouncer(postgres, database_name)).url + query)
    service.load(fixture("example.json"))
    with service.database.read(), service.database.read():  # opens a second server connection
        pass

    for _ in range(8):
        service.record(delay())
        service.replan("example")
        service.database.drop_hung_connections()

    assert service.plan("example").activities[1].days == 12 + 8
    assert service.cli("backup", tmp_path / "backup").code == 0


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (
            "postgresql://me:a%2Cb@one:5432,two:5433/fleet",
            {"host": "one,two", "port": "5432,5433", "password": "a,b", "dbname": "fleet"},
        ),
        ("postgres://one,[::1]:5433/fleet", {"host": "one,::1", "port": ",5433"}),
        ("postgresql:///fleet?host=one:1&host=two:2", {"target_session_attrs": "read-write"}),
        ("postgresql://a,b/x?target_session_attrs=primary", {"target_session_attrs": "primary"}),
        ("postgresql://%2Frun%2Fpostgresql/fleet", {"host": "/run/postgresql"}),
        ("postgresql+psycopg://me:a/b,c%40@one/x", {"password": "a/b,c@", "host": "one"}),
        ("postgresql://one/fleet?prepare_threshold=5", {"prepare_threshold": 5}),
    ],
)
def test_a_url_is_read_as_libpq_reads_it(url, expected):
    assert expected.items() <= connection_arguments(url).items()


@pytest.mark.parametrize("query", ["prepare_threshold=often", "sslmood=require"])
def test_a_wrong_option_in_a_url_is_named(query):
    with pytest.raises(InputError, match=query.partition("=")[0]):
        Database(f"postgresql://127.0.0.1/fleet?{query}")
