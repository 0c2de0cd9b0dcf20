import socket
import sqlite3
from contextlib import closing

import pytest

from daemon.settings import Settings
from daemon.web import listener
from models.errors import InputError
from tests.support import backends
from tests.support.service import TIEBACK, Service
from tests.support.web import breakdown, client_of, load_example, lone_daemon, problem, publish

TOKEN = "a long secret"
BEARER = {"authorization": f"Bearer {TOKEN}"}
BROWSER = {"accept": "text/html"}


def served(folder, **settings):
    with backends.provide("embedded", folder) as backend, Service(backend) as service:
        load_example(service, "example")
        lone_daemon(service, **settings)
        yield service


@pytest.fixture(scope="module")
def unlocked(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("unlocked"))


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("locked"), token=TOKEN)


@pytest.fixture
def client(unlocked):
    with client_of(unlocked) as made:
        yield made


@pytest.fixture
def stranger(locked):
    with client_of(locked) as made:
        yield made


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://other.example"},
        {"origin": "null"},
        {"origin": "http://127.0.0.1:1"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site"},
        {"host": "other.example"},
        {"host": "127.0.0.1.other.example", "origin": "http://127.0.0.1.other.example"},
    ],
)
def test_another_site_can_neither_post_nor_read(client, unlocked, headers):
    problem(client.post("/api/v1/events", json=breakdown("example"), headers=headers), 403)
    problem(client.post("/plans/example/rollback/1", headers=headers), 403)
    problem(client.get("/api/v1/plans", headers=headers), 403)
    assert (unlocked.events("example"), len(unlocked.versions("example"))) == ([], 1)


def test_a_link_from_another_site_opens_a_page_that_cannot_be_framed(client):
    answer = client.get("/", headers={"sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate"})
    assert answer.status_code == 200
    assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]


@pytest.mark.parametrize("host", ["localhost:8470", "[::1]:8470", "127.0.0.1"])
def test_every_name_of_loopback_is_its_own_site(client, host):
    assert client.get("/", headers={"host": host, "origin": f"http://{host}"}).status_code == 200


def test_a_redirect_for_a_slash_names_no_scheme_that_a_proxy_may_have_changed(client):
    answer = client.get("/api/v1/plans/a%2Fb%3F/events/?limit=1")

    assert answer.status_code == 307
    assert answer.headers["location"] == "/api/v1/plans/a%2Fb%3F/events?limit=1"


def test_head_answers_as_get_does(client):
    answer = client.head("/healthz")

    assert (answer.status_code, answer.content) == (200, b"")


def test_with_redis_away_an_event_is_kept_and_repaired(client, unlocked):
    name = load_example(unlocked)
    assert publish(client, breakdown(name))["outcome"] == "applied"
    assert unlocked.versions(name)[-1].degraded
    assert "tieback up" in problem(client.get("/readyz"), 503)
    assert "Not ready" in client.get("/").text
    assert client.post(f"/api/v1/plans/{name}/what-if", json=breakdown(name, vessel="V2")).json()[
        "degraded"
    ]
    assert unlocked.cli("what-if", name, "-", input="[]").code == 3


def test_with_the_database_out_of_use_an_event_gets_503(embedded):
    load_example(embedded, "example")
    lone_daemon(embedded)
    with closing(sqlite3.connect(embedded.settings.data / "tieback.db")) as connection:
        connection.execute("ALTER TABLE event RENAME TO elsewhere")
    with client_of(embedded) as client:
        answer = client.post("/api/v1/events", json=breakdown("example"))
    assert "cannot use the database" in problem(answer, 503)
    assert answer.headers["retry-after"]


@pytest.mark.parametrize(
    "path", ["/", "/api/v1/plans", "/metrics", "/openapi.json", "/static/console.css"]
)
def test_all_but_the_health_routes_need_the_token(stranger, path):
    problem(stranger.get(path), 401)
    problem(stranger.get(path, headers={"authorization": "Bearer é".encode()}), 401)
    assert stranger.get(path, headers=BEARER | {"host": "planning.example"}).status_code == 200


def test_the_health_routes_tell_a_stranger_no_details(stranger):
    assert stranger.get("/healthz").status_code == 200
    assert problem(stranger.get("/readyz"), 503) == "not ready"
    assert "tieback up" in problem(stranger.get("/readyz", headers=BEARER), 503)


def test_the_login_form_leads_back_to_the_page_and_logging_out_locks_it(stranger):
    form = stranger.get("/plans/example?zoom=all", headers=BROWSER)
    assert form.status_code == 401
    assert 'name="then" value="/plans/example?zoom=all"' in form.text
    assert stranger.post("/login", data={"token": "guess"}).status_code == 401
    answer = stranger.post("/login", data={"token": TOKEN, "then": "/plans/example"})
    assert answer.headers["location"] == "/plans/example"
    cookie = answer.headers["set-cookie"]
    assert ("HttpOnly" in cookie, "Secure" in cookie, TOKEN in cookie) == (True, False, False)
    assert stranger.get("/plans/example").status_code == 200
    problem(stranger.post("/logout", headers={"origin": "https://other.example"}), 403)
    stranger.post("/logout")
    problem(stranger.get("/plans/example"), 401)


def test_a_cookie_is_secure_behind_https_and_cannot_be_made_to_last_longer(stranger):
    proxied = {"host": "planning.example", "origin": "https://planning.example"}
    cookie = stranger.post("/login", data={"token": TOKEN}, headers=proxied).headers["set-cookie"]
    assert "Secure" in cookie
    pair = cookie.partition(";")[0]
    assert stranger.get("/", headers=proxied | {"cookie": pair}).status_code == 200
    problem(stranger.get("/", headers=proxied | {"cookie": pair.replace("=", "=9")}), 401)


@pytest.mark.parametrize("then", ["//other.example", "/\\other.example", "https://x", "/\r\nA: b"])
def test_logging_in_never_leads_off_the_console(stranger, then):
    assert stranger.post("/login", data={"token": TOKEN, "then": then}).headers["location"] == "/"


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        yield holder.getsockname()[1]


def test_up_refuses_a_taken_port_or_an_open_address_before_it_starts_anything(embedded, taken):
    for settings, words in (({"port": taken}, "is taken"), ({"host": "0.0.0.0"}, "TIEBACK_TOKEN")):
        embedded.log_file.write_text("")
        assert embedded.spawn([*TIEBACK, "up"], **settings).wait() == 2
        assert words in embedded.log_file.read_text().splitlines()[-1]
        assert not (embedded.settings.data / "valkey.log").exists()


def test_a_port_that_nobody_chose_gives_way(taken):
    with pytest.raises(InputError, match="is taken"):
        listener.listen(Settings(port=taken))
    unchosen = Settings.model_construct(_fields_set=set(), port=taken)
    with listener.listen(unchosen) as other:
        assert other.getsockname()[1] != taken
    assert "TIEBACK_PORT" not in Settings().environment()
