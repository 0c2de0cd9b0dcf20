"""The console's forms: report, try, and roll back."""

import re
import secrets
from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from daemon.web.access.rules import Caller, needs
from daemon.web.api.cloud_events import validated_event
from daemon.web.api.paging import LARGEST
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console import event_forms
from daemon.web.console.rendering import plan_url
from daemon.web.console.responses import page, see_other
from daemon.web.console.version_view import VersionView
from models.days import last_day, short_day, to_date
from models.errors import InputError
from models.events.data import data_of
from models.events.envelope import TYPE_PREFIX, Event
from models.events.outcomes import Outcome
from models.explain.evidence import Evidence
from models.files.export import Export
from models.registry import kind_of
from models.store import actions, inbox
from models.store.commit import ConflictError
from models.store.evidence import applied_events
from models.store.versions import NotFoundError, get_plan, get_version
from models.users import Role

router = APIRouter(prefix="/plans/{name}")


@router.get("/report")
@needs(Role.VIEWER)
def report_page(request: Request, service: Service, name: PlanName) -> Response:
    """The query fills in the form."""
    return _form(request, service, name, request.query_params)


def _form(
    request: Request,
    service: Backend,
    name: str,
    values: Mapping[str, object],
    error: str | None = None,
) -> Response:
    kind = str(values.get("type", "vessel.down"))
    return page(
        request,
        "report.html",
        400 if error else 200,
        name=name,
        type=kind,
        reports=event_forms.FORMS,
        report=event_forms.form_of(kind),
        choices=_choices(service, name),
        given={
            "from": service.settings.current_day(),
            "on": service.settings.current_day(),
            **values,
        },
        ticket=secrets.token_hex(8),
        error=error and error.replace("data.", "").removeprefix("data: "),
    )


def _choices(service: Backend, name: str) -> dict[str, dict[str, str]]:
    """For each type of field, the ids that it may take, and what each of them is."""
    with service.database.read() as session:
        plan = get_plan(session, get_version(session, name))
    horizon = service.horizon()
    places = kind_of(plan).timeline(plan, horizon).placements
    wells = {activity.id: activity.well for activity in plan.activities}
    activities = {}
    for id, at in sorted(places.items(), key=lambda item: item[1].span.end <= horizon.start):
        days = (
            short_day(d, horizon.as_of) for d in (to_date(at.span.start), last_day(at.span.end))
        )
        activities[id] = ", ".join(filter(None, (at.vessel, wells[id], " to ".join(days))))
    return {
        "vessel": {vessel.id: vessel.family or "" for vessel in plan.vessels},
        "well": {well.id: f"due {well.due}" if well.due else "" for well in plan.wells},
        "activity": activities,
    }


def _event(name: str, form: Mapping[str, str]) -> tuple[bytes, Event]:
    body, event = validated_event(1, event_forms.event_of(name, form))
    data_of(event)
    return body, event


@router.post("/report")
@needs(Role.REPORTER)
def report(
    request: Request, service: Service, user: Caller, name: PlanName, form: Form
) -> Response:
    try:
        body, event = _event(name, form)
    except InputError as error:
        return _form(request, service, name, form, str(error))
    with service.database.read() as session:
        get_version(session, name)
        row = inbox.first_arrival(session, event.source, event.id)
    row = row or service.record([body], user)[0]
    return see_other(plan_url(name, "reports", row.sequence))


@router.get("/reports/{sequence}")
@needs(Role.VIEWER)
def report_outcome(
    request: Request,
    service: Service,
    name: PlanName,
    sequence: Annotated[int, Path(ge=1, le=LARGEST)],
) -> Response:
    """Waits for a report's outcome, and leads to its version or back to its form."""
    with service.database.read() as session:
        row = inbox.get_event(session, sequence)
        if (row.plan, row.source) != (name, event_forms.SOURCE) or not inbox.summary(row):
            raise NotFoundError(f"event {sequence} is no report on {name} from the console")
        version = get_version(session, name, row.version)
    if row.outcome == Outcome.PENDING:
        return page(request, "waiting.html", name=name, summary=inbox.summary(row))
    if row.outcome == Outcome.APPLIED:
        news = "changed" if version.created_at >= row.received_at else "unchanged"
        return see_other(plan_url(name, "versions", row.version, reported=news, event=sequence))
    event = inbox.event_of(row)
    values = (event.data or {}) | {"type": event.type.removeprefix(TYPE_PREFIX)}
    return _form(request, service, name, values, row.reason)


@router.post("/what-if")
@needs(Role.VIEWER)
def what_if(request: Request, service: Service, name: PlanName, form: Form) -> Response:
    try:
        _, event = _event(name, form)
    except InputError as error:
        return _form(request, service, name, form, str(error))
    trial = service.what_if(name, [event])
    if (verdict := trial.outcomes[0][1]).outcome is not Outcome.APPLIED:
        return _form(request, service, name, form, verdict.reason)
    head, result = trial.head, trial.result
    shown = Export(result.plan, result.horizon, previous=Export(head.plan, head.version.horizon))
    view = VersionView(shown, trial.evidence, ghosts=True, today=result.horizon.as_of)
    values = {"trial": trial, "form": form, "summary": data_of(event).words()}
    return page(request, "what_if.html", name=name, view=view, **values)


@router.get("/rollback/{number}")
@needs(Role.PLANNER)
def rollback_page(request: Request, service: Service, name: PlanName, number: int) -> Response:
    """Shows what a rollback would do, before it is asked for."""
    preview = actions.preview_rollback(service.database, name, number, service.horizon())
    with service.database.read() as session:
        whole, newest = (get_version(session, name, n) for n in (preview.whole, preview.newest))
        evidence = Evidence(applied_events(session, whole))
    result = preview.new
    shown = Export(result.plan, result.horizon, previous=Export(preview.before, whole.horizon))
    view = VersionView(shown, evidence, ghosts=True, today=result.horizon.as_of)
    values = {"number": number, "newest": newest, "result": result}
    values["overtaken"] = "overtaken" in request.query_params
    return page(request, "rollback.html", name=name, view=view, **values)


@router.post("/rollback/{number}")
@needs(Role.PLANNER)
def rollback(
    request: Request, service: Service, user: Caller, name: PlanName, number: int, form: Form
) -> Response:
    """Refused if a version came since the preview, which also makes a second click harmless."""
    text = form.get("seen")
    seen = None if text is None else int(text) if re.fullmatch("[0-9]{1,9}", text) else 0
    by = user.signs(form.get("note"))
    try:
        version = actions.rollback(
            service.database, name, number, service.horizon(), seen=seen, by=by
        )
    except ConflictError:
        return see_other(plan_url(name, "rollback", number, overtaken=1))
    service.wake()
    return see_other(plan_url(name, "versions", version.number))
