"""The console's pages of scenarios: the list, a comparison, one alone, and the decisions."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from daemon.chart.scale import Zoom
from daemon.replanning import saving
from daemon.web.access.rules import Caller, needs
from daemon.web.api.scenario_routes import ScenarioName
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.form_pages import events_of, form_again
from daemon.web.console.responses import page, see_other
from daemon.web.console.urls import plan_url
from daemon.web.console.version_view import VersionView
from models.errors import InputError, OvertakenError
from models.explain.evidence import AppliedEvent, Evidence
from models.files.export import Export
from models.store import approval, decisions, scenarios
from models.store.commit import ledgers_if_added
from models.store.evidence import applied_events
from models.store.scenario_comparison import WholeScenario, figures
from models.store.scenarios import Scenario
from models.store.versions import Cause, NotFoundError, plan_row
from models.users import Role

_TRIED = Cause(type="search", summary="this scenario")

router = APIRouter(prefix="/plans/{name}")


@router.get("/scenarios")
@needs(Role.VIEWER)
def scenarios_page(
    request: Request, service: Service, name: PlanName, declined: bool = False
) -> Response:
    return _list(request, service, name, declined=declined)


def _list(
    request: Request,
    service: Backend,
    name: str,
    error: InputError | None = None,
    *,
    declined: bool = False,
) -> Response:
    with service.database.read() as session:
        found, newest = scenarios.list_scenarios(session, name), plan_row(session, name).newest
        review = approval.review_of(session, name, service.settings.current_day())
        refusals = decisions.refusals(session, name)
    values = {"scenarios": found, "newest": newest, "review": review, "declined": declined}
    values["refusals"] = refusals
    return page(request, "scenarios.html", _status(error), name=name, error=error, **values)


def _status(error: InputError | None) -> int:
    if isinstance(error, NotFoundError | OvertakenError):
        return 404 if isinstance(error, NotFoundError) else 409
    return 400 if error else 200


@router.get("/compare")
@needs(Role.VIEWER)
def compare_page(
    request: Request,
    service: Service,
    name: PlanName,
    scenario: Annotated[list[str] | None, Query()] = None,
) -> Response:
    try:
        if not scenario:
            raise InputError("tick the scenarios that you want to compare")
        with service.database.read() as session:
            found = [decisions.chosen(session, name, one) for one in dict.fromkeys(scenario)]
            newest, fellows = plan_row(session, name).newest, scenarios.fellows(session, found[0])
    except InputError as error:
        return _list(request, service, name, error)
    values = {"scenarios": found, "figures": list(figures(found)), "newest": newest}
    alone = [one.option for one in found] == ["only-shift"] and not (fellows or found[0].degraded)
    return page(request, "compare.html", name=name, nothing_better=alone, **values)


def _comparison(name: str, found: Sequence[Scenario]) -> Response:
    return see_other(plan_url(name, "compare", scenario=[one.name for one in found]))


@router.post("/options")
@needs(Role.PLANNER)
def options(
    request: Request, service: Service, user: Caller, name: PlanName, form: Form
) -> Response:
    """For the event of a report's form, or with no form for the plan as it is."""
    try:
        events = events_of(service, name, form) if "type" in form else []
        by = user.signs(form.get("note"))
        with service.trial_turn():
            found = saving.save_options(service.database, service.replanner, name, events, by)
    except InputError as error:
        if "type" in form:
            return form_again(request, service, name, form, str(error))
        return _list(request, service, name, error)
    return _comparison(name, found)


@router.get("/scenarios/{scenario}")
@needs(Role.VIEWER)
def scenario_page(
    request: Request,
    service: Service,
    name: PlanName,
    scenario: ScenarioName,
    zoom: Zoom = "horizon",
) -> Response:
    return _one(request, service, name, scenario, zoom=zoom)


def _one(
    request: Request,
    service: Backend,
    name: str,
    title: str,
    error: InputError | None = None,
    zoom: Zoom = "horizon",
) -> Response:
    """A scenario's page, or the list with what became of it."""
    try:
        with service.database.read() as session:
            decisions.chosen(session, name, title)
            whole, newest = WholeScenario.read(session, name, title), plan_row(session, name).newest
            told = applied_events(session, whole.base)
            new = scenarios.version_of(whole.scenario, whole.plan, _TRIED)
            ledgers = ledgers_if_added(session, whole.base, new)
    except decisions.AlreadyAcceptedError as accepted:  # as after a second click
        return see_other(plan_url(name, "versions", accepted.version))
    except InputError as gone:
        return _list(request, service, name, gone)
    scenario = whole.scenario
    own = (one.event for one in scenario.events if one.outcome == "applied")
    evidence = Evidence([*told, *(AppliedEvent(e.id, e.type, e.data) for e in own)], ledgers)
    before = Export(whole.base_plan, whole.base.horizon)
    shown = Export(whole.plan, scenario.horizon, previous=before)
    view = VersionView(shown, evidence, zoom, ghosts=True, today=service.settings.current_day())
    values = {"scenario": scenario, "view": view, "newest": newest, "error": error}
    return page(request, "scenario.html", _status(error), name=name, **values)


@router.post("/scenarios/{scenario}/accept")
@needs(Role.PLANNER)
def accept(
    request: Request,
    service: Service,
    user: Caller,
    name: PlanName,
    scenario: ScenarioName,
    form: Form,
) -> Response:
    try:
        today, by = service.settings.current_day(), user.signs(form.get("note"))
        version = decisions.accept(service.database, name, scenario, today, by, form.get("seen"))
    except InputError as error:
        return _one(request, service, name, scenario, error)
    service.wake()
    return see_other(plan_url(name, "versions", version.number))


@router.post("/scenarios/{scenario}/decline")
@needs(Role.PLANNER)
def decline(
    request: Request,
    service: Service,
    user: Caller,
    name: PlanName,
    scenario: ScenarioName,
    form: Form,
) -> Response:
    try:
        by = user.signs(form.get("note"))
        decisions.decline(service.database, name, scenario, by, form.get("seen"))
    except InputError as error:
        return _one(request, service, name, scenario, error)
    return see_other(plan_url(name, "scenarios", declined=1))


@router.post("/scenarios/{scenario}/remove")
@needs(Role.PLANNER)
def remove(
    request: Request, service: Service, user: Caller, name: PlanName, scenario: ScenarioName
) -> Response:
    try:
        decisions.remove(service.database, name, scenario, user.signs(None))
    except InputError as error:
        return _list(request, service, name, error)
    return see_other(plan_url(name, "scenarios"))


@router.post("/scenarios/{scenario}/refresh")
@needs(Role.PLANNER)
def refresh(
    request: Request, service: Service, user: Caller, name: PlanName, scenario: ScenarioName
) -> Response:
    try:
        with service.trial_turn():
            by = user.signs(None)
            found = saving.refresh(service.database, service.replanner, name, scenario, by)
    except InputError as error:
        return _one(request, service, name, scenario, error)
    if found[0].option:
        return _comparison(name, found)
    return see_other(plan_url(name, "scenarios", found[0].name))


@router.post("/scenarios/{scenario}/keep")
@needs(Role.PLANNER)
def keep(
    request: Request, service: Service, name: PlanName, scenario: ScenarioName, form: Form
) -> Response:
    """Give a name to the what-if that a page showed."""
    try:
        kept = saving.keep_as(
            service.database, service.replanner, name, scenario, form.get("name", "")
        )
    except InputError as error:
        return _one(request, service, name, scenario, error)
    return see_other(plan_url(name, "scenarios", kept.name))
