"""The OpenAPI description, as clients and readers use it."""

import re
from datetime import date

import httpx2
import jsonschema_rs
import pytest
from aiopenapi3 import OpenAPI
from aiopenapi3.extra import Cull
from fastapi.openapi.utils import get_openapi

from daemon.web.api.schemas import event_definitions, json_schema
from daemon.web.app import make_app
from models.events.data import DATA_TYPES
from tests.support.events import event
from tests.support.plans import fixture
from tests.support.site import Site, add_user


def direct_client(**options) -> httpx2.Client:
    return httpx2.Client(**options | {"trust_env": False, "verify": False})


def given(model):
    """aiopenapi3 itself would send a null for each key that was left out."""
    return model.model_dump(mode="json", by_alias=True, exclude_unset=True)


def test_a_client_made_from_it_stores_a_plan_sends_an_event_and_follows_the_version(embedded):
    token = add_user(embedded, "operations", "planner")
    with Site(embedded) as site:
        described = site.client(token).get("/openapi.json")
        only = Cull("store_plan", "publish", "list_versions")  # all would take several seconds
        api = OpenAPI.loads(str(described.url), described.text, direct_client, plugins=[only])
        api.authenticate(token=token)
        model = {name: schema.get_type for name, schema in api.components.schemas.items()}
        plan = model["VoyagePlan"]().model_validate(fixture("example.json"))
        days = {"from": date(2027, 3, 10), "until": date(2027, 3, 19)}
        down = model["VesselDownEvent"]()(
            specversion="1.0",
            id="1",
            source="marine-ops",
            type="tieback.vessel.down",
            subject="example",
            data=model["VesselDown"]()(vessel="V1", **days),
        )

        stored = api._.store_plan(parameters={"name": "example"}, data=given(plan))
        (receipt,) = api._.publish(data=given(down)).events
        embedded.replan("example")
        (version,) = api._.list_versions(parameters={"name": "example", "after": stored.version})

    assert (stored.version, receipt.author) == (1, "operations")
    assert (version.version, version.author, version.cause.events[0].id) == (2, "operations", "1")


def free_objects(schema, definitions, path=""):
    """The paths of the objects that could hold any key."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if schema.get("type") == "object" and schema.get("additionalProperties") is True:
        yield path
    for key, inner in schema.get("properties", {}).items():
        yield from free_objects(inner, definitions, f"{path}.{key}")
    for inner in schema.get("anyOf", ()):
        yield from free_objects(inner, definitions, path)


def test_every_events_data_is_typed_but_for_its_labels():
    definitions = json_schema("event")["$defs"]
    free = [
        path
        for data in DATA_TYPES.values()
        for path in free_objects(
            definitions[f"{data.__name__}Event"]["properties"]["data"], definitions
        )
    ]

    assert {path.rpartition(".")[2] for path in free} == {"labels"}


@pytest.mark.parametrize(
    ("type", "data", "valid"),
    [
        ("activity.added", {"activity": {"id": "A9", "days": 4}}, True),
        ("activity.added", {"activity": {"id": "A9", "dais": 4}}, False),
        ("activity.changed", {"activity": {"id": "A1", "release": None}}, True),
        ("activity.changed", {"activity": {"id": "A1", "release_after": {"lag": 3}}}, True),
        ("activity.changed", {"activity": {"days": 3}}, False),
        ("well.changed", {"well": {"id": "W1", "due": 7}}, False),
        ("rules.changed", {"rules": {"weights": {"idle": 2}}}, True),
        ("vessel.contracted", {"vessel": {"id": "V1", "colour": "red"}}, False),
    ],
)
def test_the_objects_in_an_event_have_the_keys_of_a_plans(type, data, valid):
    assert jsonschema_rs.validator_for(json_schema("event")).is_valid(event(type, **data)) is valid


def test_no_answers_shape_hides_behind_a_plans_of_the_same_name(open_site):
    routes = make_app(open_site.backend).routes
    answers = get_openapi(title="x", version="1", routes=routes)["components"]["schemas"]
    bodies = event_definitions("")

    for name in answers.keys() & bodies.keys():
        assert (
            answers[name].get("properties", {}).keys() == bodies[name].get("properties", {}).keys()
        )


def test_the_reference_has_every_route_and_type_and_nothing_from_another_host(open_site):
    client = open_site.client()
    text, described = client.get("/docs").text, client.get("/openapi.json").json()

    assert all(f"<code>{name}</code>" in text for name in (*described["paths"], *DATA_TYPES))
    targets = set(re.findall(r'(?:href|src)="([^"]*)"', text))
    assert all(re.match("#|/[^/]|/$|data:", target) for target in targets)
    anchors = {f"#{id}" for id in re.findall(r' id="([^"]*)"', text)}
    assert {target for target in targets if target.startswith("#")} <= anchors
    assert described["paths"]["/api/v1/events"]["post"]["x-role"] == "reporter"
