"""Logins, and how they begin and end."""

import asyncio
import json
import time

import httpx
import pytest
from fastapi import HTTPException

from daemon.settings import load_settings
from daemon.web import listener
from daemon.web.access.throttle import Throttle
from models.errors import InputError
from models.store import backup
from tests.support import backends
from tests.support.service import Service
from tests.support.site import Site, add_user, remove_user
from tests.support.web import breakdown, load_example, problem

PLANS = "/api/v1/plans"
PROXY = {"proxy_header": "X-User", "proxy_address": "127.0.0.2"}


def test_the_commands_add_list_replace_and_remove(embedded):
    added = embedded.cli("user", "add", "joão@fleet", "--role", "reporter", "--json")
    token = json.loads(added.out)["token"]
    assert "first user" in added.err
    for name, words in (("JOÃO@fleet", "--replace"), ("Token", "itself"), ("a b", "letters")):
        ran = embedded.cli("user", "add", name, "--role", "viewer")
        assert (ran.code, words in ran.err) == (2, True)

    with Site(embedded) as site:
        assert site.browser(token).get("/").text.count("joão@fleet, reporter") == 1
        again = embedded.cli("user", "add", "joão@fleet", "--role", "viewer", "--replace", "--json")
        problem(site.client(token).get(PLANS), 401)
        assert site.client(json.loads(again.out)["token"]).get(PLANS).status_code == 200

    (listed,) = json.loads(embedded.cli("user", "list", "--json").out)
    assert listed == {"name": "joão@fleet", "role": "viewer", "created_at": listed["created_at"]}
    assert 'did you mean "joão@fleet"' in embedded.cli("user", "remove", "joao@fleet").err
    assert "open again" in embedded.cli("user", "remove", "joão@fleet").err


def test_the_first_user_closes_loopback_and_a_removal_holds_at_once_on_every_daemon(service):
    with Site(service) as first, Site(service) as second:
        assert first.client().get(PLANS).status_code == 200
        token, other = add_user(service, "desk", "planner"), add_user(service, "other", "viewer")
        problem(first.client().get(PLANS), 401)
        # Behind a load balancer, a login at one daemon holds at the other.
        browser = first.client(host="planning.example")
        cookie = browser.post("/login", data={"token": token}).headers["set-cookie"].partition(";")
        callers = [
            site.client(**keys)
            for site in (first, second)
            for keys in ({"token": token}, {"host": "planning.example", "cookie": cookie[0]})
        ]
        assert [one.get(PLANS).status_code for one in callers] == [200] * 4

        remove_user(service, "desk")
        assert [one.get(PLANS).status_code for one in callers] == [401] * 4
        add_user(service, "desk", "planner")  # a namesake
        assert [one.get(PLANS).status_code for one in callers] == [401] * 4
        assert second.client(other).get(PLANS).status_code == 200


def test_a_cookie_cannot_be_made_anothers(embedded):
    token, _ = add_user(embedded, "guest", "viewer"), add_user(embedded, "desk", "planner")
    with Site(embedded, token="a long secret") as site:
        ((name, value),) = site.browser(token).cookies.items()
        for forged in (
            value.replace("guest", "desk"),
            value.removesuffix(".guest"),
            "é",
            "1.2.%00",
        ):
            problem(site.client(cookie=f"{name}={forged}".encode()).get(PLANS), 401)


def test_removing_the_last_user_opens_only_the_machine_itself(embedded):
    token = add_user(embedded, "desk", "viewer")
    with Site(embedded) as local, Site(embedded, host="0.0.0.0") as wide:
        listener.require_protection(wide.backend.settings, embedded.database)
        browser = local.browser(token)

        remove_user(embedded, "desk")

        assert local.client().get(PLANS).status_code == 200
        problem(local.client(token).get(PLANS), 401)
        assert [browser.get("/").status_code for _ in range(2)] == [401, 200]
        problem(local.client().get(PLANS, headers={"x-forwarded-for": "192.0.2.1"}), 401)
        problem(wide.client().get(PLANS), 401)
        with pytest.raises(InputError, match="tieback user add"):
            listener.require_protection(wide.backend.settings, embedded.database)


def test_wrong_tokens_wait_longer_and_longer_and_the_right_one_never(embedded):
    token = add_user(embedded, "desk", "planner")
    with Site(embedded) as site:
        began = time.monotonic()
        problem(site.client("guess").get(PLANS), 401)
        assert site.client().post("/login", data={"token": "guess"}).status_code == 401
        problem(site.client("guess").get("/readyz"), 503)

        assert time.monotonic() - began >= 0.1 + 0.2 + 0.3
        assert site.client(token).get(PLANS).status_code == 200
        assert site.browser(token).get("/").status_code == 200


def test_the_wait_is_for_each_address_and_is_bounded_and_forgotten():
    throttle = Throttle()
    waits = [throttle.count_failure("a", now) for now in range(100)]

    assert (waits[:2], waits[-1]) == ([0.1, 0.2], 5)
    assert throttle.count_failure("b", 100) == throttle.count_failure("a", 1000) == 0.1


def test_a_flood_of_wrong_tokens_is_turned_away_and_not_queued():
    async def flood():
        throttle = Throttle()
        waiting = [asyncio.create_task(throttle.hold_back("a")) for _ in range(16)]
        await asyncio.sleep(0)
        with pytest.raises(HTTPException, match="429"):
            await throttle.hold_back("a")
        return [task.cancel() for task in waiting]

    assert all(asyncio.run(flood()))


def from_proxy(site, *headers):
    transport = httpx.HTTPTransport(local_address=PROXY["proxy_address"], verify=False)
    client = httpx.Client(base_url=site.url, transport=transport, headers=headers, trust_env=False)
    return site.enter_context(client)


def test_the_proxys_header_names_the_user_only_from_the_proxys_address(embedded):
    name = load_example(embedded)
    token = add_user(embedded, "desk@fleet", "planner")
    with Site(embedded, **PROXY) as site:
        proxied = from_proxy(site, ("x-user", "Desk@Fleet"), ("x-forwarded-for", "192.0.2.1"))
        sent = proxied.post("/api/v1/events", json=breakdown(name))
        assert sent.json()["events"][0]["author"] == "desk@fleet"

        claims = {
            "x-user": "desk@fleet",
            "x-forwarded-for": "127.0.0.2",
            "forwarded": "for=127.0.0.2",
        }
        problem(site.client().get(PLANS, headers=claims), 401)
        problem(from_proxy(site).get(PLANS), 401)
        assert from_proxy(site, ("authorization", f"Bearer {token}")).get(PLANS).status_code == 200
        assert "no role" in problem(from_proxy(site, ("x-user", "guest")).get(PLANS), 403)
        twice = from_proxy(site, ("x-user", "desk@fleet"), ("x-user", "guest"))
        assert "twice" in problem(twice.get(PLANS), 403)


def test_whom_the_proxy_alone_knows_gets_the_stated_role(embedded):
    with Site(embedded, **PROXY, proxy_role="viewer") as site:
        guest = from_proxy(site, ("x-user", "guest"))
        assert guest.get(PLANS).status_code == 200
        assert "guest is a viewer" in problem(guest.post("/api/v1/events"), 403)
        problem(from_proxy(site, ("x-user", "token")).get(PLANS), 403)
        problem(site.client().get(PLANS), 401)  # although no user is stored


def test_a_proxy_needs_an_address_of_its_own(embedded):
    for address, words in (("0.0.0.0/0", "any caller"), ("proxy.example", "addresses or networks")):
        with pytest.raises(InputError, match=words):
            load_settings({"proxy_address": address})
    with pytest.raises(InputError, match="TIEBACK_PROXY_ADDRESS"):
        listener.require_protection(load_settings({"proxy_header": "X-User"}), embedded.database)


def test_with_the_database_away_monitoring_answers_and_nothing_opens(embedded):
    token = add_user(embedded, "prometheus", "viewer")
    with Site(embedded) as site:
        embedded.sql("ALTER TABLE user_account RENAME TO elsewhere")
        stranger, known = site.client(), site.client(token)

        assert stranger.get("/healthz").status_code == known.get("/metrics").status_code == 200
        problem(stranger.get("/metrics"), 401)
        for path in ("/readyz", PLANS):
            assert problem(stranger.get(path), 503) == "not ready"
            assert "cannot use the database" in problem(known.get(path), 503)


def test_a_restore_keeps_the_users_and_their_tokens_and_ends_their_logins(service, tmp_path):
    token = add_user(service, "desk", "planner")
    with Site(service) as site:
        answer = site.client(host="fleet.example").post("/login", data={"token": token})
    backup.back_up(service.database, tmp_path / "backup.gz")

    with backends.provide("embedded", tmp_path / "new") as backend, Service(backend) as restored:
        assert '"desk" are back' in restored.cli("restore", tmp_path / "backup.gz").err
        with Site(restored) as site:
            cookie = answer.headers["set-cookie"].partition(";")[0]
            problem(site.client(host="fleet.example", cookie=cookie).get(PLANS), 401)
            assert site.browser(token).get("/").status_code == 200
