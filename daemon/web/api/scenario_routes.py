"""The routes for scenarios and options, under /api/v1."""

from collections.abc import Sequence
from typing import Annotated, TypeVar
from urllib.parse import unquote

from fastapi import APIRouter, Depends, Path, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from daemon.replanning import saving
from daemon.web.access.rules import Caller, needs
from daemon.web.api import openapi, responses
from daemon.web.api import scenario_shapes as shapes
from daemon.web.api.cloud_events import trial_events
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import SmallBody, body_as
from models.errors import OvertakenError
from models.fields import Json
from models.replanning.declined import Refusal
from models.store import decisions, scenarios
from models.store.scenario_comparison import WholeScenario
from models.store.scenarios import Scenario
from models.store.versions import plan_row
from models.users import Role

B = TypeVar("B", bound=BaseModel)

router = APIRouter(prefix="/api/v1/plans/{name}", responses=openapi.PROBLEMS)


async def _scenario_name(scenario: Annotated[str, Path(examples=["best"])]) -> str:
    return unquote(scenario)


ScenarioName = Annotated[str, Depends(_scenario_name)]


def _read(model: type[B], body: bytes) -> B:
    return body_as(model, body.strip() or b"{}")


def _described(service: Backend, name: str, found: Sequence[Scenario]) -> list[Json]:
    with service.database.read() as session:
        newest = plan_row(session, name).newest
    return [one.to_json(newest, service.settings.current_day()) for one in found]


@router.get("/scenarios", response_model=list[shapes.Scenario])
@needs(Role.VIEWER)
def list_scenarios(service: Service, name: PlanName) -> Response:
    """A plan's scenarios, oldest first, each with what it costs and whom it disturbs."""
    with service.database.read() as session:
        found = scenarios.list_scenarios(session, name)
    return JSONResponse(_described(service, name, found))


@router.post(
    "/scenarios",
    status_code=201,
    response_model=shapes.Scenario,
    openapi_extra=shapes.body_of(shapes.NewScenario),
)
@needs(Role.PLANNER)
def save_scenario(service: Service, user: Caller, name: PlanName, body: SmallBody) -> Response:
    """Try events as a what-if does, and keep the result in the place of any of that name."""
    asked = _read(shapes.NewScenario, body)
    title, by = scenarios.valid_name(asked.name), user.signs(asked.note)
    trial = service.what_if(name, saving.with_own_ids(trial_events(name, asked.events)))
    scenario = saving.save_trial(service.database, service.replanner, trial, title, by)
    return JSONResponse(_described(service, name, [scenario])[0], 201)


@router.post(
    "/options",
    status_code=201,
    response_model=list[shapes.Scenario],
    openapi_extra=shapes.body_of(shapes.NewOptions, required=False),
)
@needs(Role.PLANNER)
def save_options(service: Service, user: Caller, name: PlanName, body: SmallBody) -> Response:
    """Keep up to three scenarios that differ: only shift, few changes, and best."""
    asked = _read(shapes.NewOptions, body)
    events, by = saving.with_own_ids(trial_events(name, asked.events)), user.signs(asked.note)
    with service.trial_turn():
        found = saving.save_options(
            service.database, service.replanner, name, events, by, asked.name
        )
    return JSONResponse(_described(service, name, found), 201)


@router.get("/scenarios/{scenario}", response_model=shapes.WholeScenario)
@needs(Role.VIEWER)
def get_scenario(service: Service, name: PlanName, scenario: ScenarioName) -> Response:
    """A scenario with all that it would change and, under `document`, its whole plan."""
    with service.database.read() as session:
        whole, newest = WholeScenario.read(session, name, scenario), plan_row(session, name).newest
    return JSONResponse(whole.to_json(newest, service.settings.current_day()))


@router.delete("/scenarios/{scenario}", status_code=204)
@needs(Role.PLANNER)
def remove_scenario(
    service: Service, user: Caller, name: PlanName, scenario: ScenarioName
) -> Response:
    """Forget a scenario. To remove one that waits for approval is to decline it."""
    decisions.remove(service.database, name, scenario, user.signs(None))
    return Response(status_code=204)


@router.post(
    "/scenarios/{scenario}/accept",
    response_model=responses.Version,
    openapi_extra=shapes.body_of(shapes.Decision, required=False),
)
@needs(Role.PLANNER)
def accept_scenario(
    service: Service, user: Caller, name: PlanName, scenario: ScenarioName, body: SmallBody
) -> Response:
    """Publish exactly its schedule with its events. 409 if the plan or the day has changed."""
    asked, today = _read(shapes.Decision, body), service.settings.current_day()
    by = user.signs(asked.note)
    try:
        version = decisions.accept(service.database, name, scenario, today, by, asked.id)
    except decisions.StaleScenarioError as error:
        who = "the daemon" if error.scenario.origin == "approval" else "a POST to its /refresh"
        raise OvertakenError(f"{error}; {who} works it out again") from None
    service.wake()
    return JSONResponse(version.to_json())


@router.post(
    "/scenarios/{scenario}/decline",
    status_code=204,
    openapi_extra=shapes.body_of(shapes.Decision, required=False),
)
@needs(Role.PLANNER)
def decline_scenario(
    service: Service, user: Caller, name: PlanName, scenario: ScenarioName, body: SmallBody
) -> Response:
    """Refuse a scenario. Its reshuffle does not return unless its gain grows clearly."""
    asked = _read(shapes.Decision, body)
    decisions.decline(service.database, name, scenario, user.signs(asked.note), asked.id)
    return Response(status_code=204)


@router.post("/scenarios/{scenario}/refresh", response_model=list[shapes.Scenario])
@needs(Role.PLANNER)
def refresh_scenario(
    service: Service, user: Caller, name: PlanName, scenario: ScenarioName
) -> Response:
    """Work it out again on the newest version. An option comes with the others of its set."""
    with service.trial_turn():
        by = user.signs(None)
        found = saving.refresh(service.database, service.replanner, name, scenario, by)
    return JSONResponse(_described(service, name, found))


@router.get("/refusals", response_model=list[Refusal])
@needs(Role.VIEWER)
def list_refusals(service: Service, name: PlanName) -> Response:
    """The declines and rollbacks that still keep a reshuffle out, oldest first."""
    with service.database.read() as session:
        found = decisions.refusals(session, name)
    return JSONResponse([one.model_dump(mode="json") for one in found])
