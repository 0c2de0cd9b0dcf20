import re

import pytest
from fastapi.routing import iter_route_contexts

from daemon.web import app
from daemon.web.access import rules
from daemon.web.api.routes import list_plans
from tests.daemon.web.route_rules import RULES
from tests.support import backends
from tests.support.service import Service
from tests.support.site import Site, add_user
from tests.support.web import problem

ROLES = ["viewer", "reporter", "planner"]
# No plan is stored, so a request that is let in ends soon, and changes nothing.
SAMPLES = {"subject": "plan", "format": "json"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with (
        backends.provide("embedded", tmp_path_factory.mktemp("rules")) as backend,
        Service(backend) as service,
        Site(service, token="a long secret") as made,
    ):
        made.tokens = {role: add_user(service, f"a-{role}", role) for role in ROLES}
        yield made


def test_every_route_is_in_the_table(site):
    routes = iter_route_contexts(app.make_app(site.backend).routes)
    served = {f"{method} {one.path}" for one in routes for method in one.methods or ["GET"]}

    assert {route for route in served if not route.startswith("HEAD ")} == set(RULES)


def admits(client, route):
    method, template = route.split()
    path = re.sub(r"\{(\w+)[^}]*\}", lambda match: SAMPLES.get(match[1], "1"), template)
    answer = client.request(method, path.replace("/static", "/static/console.css"))
    assert answer.status_code != 500, route
    # The login form is open, and answers 401 to the empty token that this sends.
    return answer.status_code not in (401, 403) or 'role="alert">That is' in answer.text


def allowed(role):
    enough = [None, *ROLES[: ROLES.index(role) + 1]] if role else [None]
    return {route for route, least in RULES.items() if least in enough}


@pytest.mark.parametrize(
    ("role", "way"), [*((role, "client") for role in ROLES), ("reporter", "browser")]
)
def test_each_role_gets_in_exactly_where_the_table_says(site, role, way):
    client = getattr(site, way)(site.tokens[role])
    routes = sorted(RULES, key="POST /logout".__eq__)

    assert {route for route in routes if admits(client, route)} == allowed(role)


@pytest.mark.parametrize("accept", ["application/json", "text/html"])
def test_nobody_gets_only_the_probes_and_the_login(site, accept):
    client = site.client(accept=accept)

    assert {route for route in RULES if admits(client, route)} == allowed(None)


def test_the_shared_token_is_a_planner(site):
    client = site.client("a long secret")

    assert all(admits(client, route) for route, least in RULES.items() if least == "planner")


def test_a_route_with_no_rule_refuses_even_a_planner(site, monkeypatch):
    monkeypatch.delitem(rules.RULES, list_plans)

    assert "has no rule" in problem(site.client(site.tokens["planner"]).get("/api/v1/plans"), 403)
