"""The console's forms for events: fill one in, try it, and report it."""

import secrets
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from daemon.chart.scale import Zoom
from daemon.replanning.saving import keep_trial
from daemon.replanning.what_if import Trial
from daemon.web.access.rules import Caller, needs
from daemon.web.api.cloud_events import validated_event
from daemon.web.api.paging import LARGEST
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.forms import catalog, filling
from daemon.web.console.forms.choices import choices_for
from daemon.web.console.forms.filling import SOURCE, WAS, Values
from daemon.web.console.responses import page, see_other
from daemon.web.console.urls import plan_url
from daemon.web.console.version_view import VersionView
from models.errors import InputError
from models.events.data import data_of
from models.events.envelope import Event
from models.events.outcomes import Outcome
from models.files.export import Export
from models.plan import Plan
from models.replanning.prepare import Context, prepare
from models.store import commit, inbox, links
from models.store.event_log import StoredLog
from models.store.tables import EventRow
from models.store.versions import NotFoundError, get_plan, get_version
from models.users import Role, User

router = APIRouter(prefix="/plans/{name}")


@router.get("/report")
@needs(Role.VIEWER)
def report_page(request: Request, service: Service, name: PlanName) -> Response:
    """The query fills in the form."""
    query, plan = dict(request.query_params), _newest(service, name)
    if "ticket" in query:  # it has been filled before, and what was emptied stays empty
        return _form(request, service, plan, query)
    form, today = catalog.form_of(query.get("type", "vessel.down")), service.settings.current_day()
    days = {f.key: str(today) for f in form.fields if f.required and f.key in ("from", "on")}
    try:
        shown = filling.values_of_object(form, plan, query)
    except InputError as error:
        return form_again(request, service, name, {"type": query["type"]}, str(error))
    return _form(request, service, plan, days | shown | query)


def form_again(
    request: Request, service: Backend, name: str, form: Values, error: str | None
) -> Response:
    """The form as it was posted, with what is wrong."""
    return _form(request, service, _newest(service, name), form, error)


def _form(
    request: Request, service: Backend, plan: Plan, given: Values, error: str | None = None
) -> Response:
    key = given.get("type", "vessel.down")
    form, horizon = catalog.form_of(key), service.horizon()
    fields = form.fields_for(plan.kind)
    types = {field.type for field in fields} | {form.subject or ""}
    with service.database.read() as session:
        choices = choices_for(types, session, plan, horizon)
    words, blamed = filling.in_form_words(error or "", fields)
    changed = {f.key for f in fields if given.get(f.key, "") != given.get(WAS + f.key, "")}
    return page(
        request,
        "report.html",
        400 if error else 200,
        name=plan.name,
        type=key,
        event_type=catalog.event_type(key),
        groups=catalog.GROUPS,
        report=form,
        fields=[f for f in fields if f.required or choices.get(f.type, True)],
        choices=choices,
        given=given,
        shown_first=[(key, text) for key, text in given.items() if key.startswith(WAS)],
        carried={what: given.get(what) or None for what in ("activity", "well")},
        touched=blamed | (changed if "ticket" in given or error else set()),
        blamed=blamed,
        ticket=secrets.token_hex(8),
        error=words,
    )


def _newest(service: Backend, name: str) -> Plan:
    with service.database.read() as session:
        return get_plan(session, get_version(session, name))


def events_of(service: Backend, name: str, form: Values) -> list[Event]:
    """What a posted form says. Raises InputError."""
    plan = _newest(service, name)
    _, event = _event(plan, form)
    filling.require_new(plan, form)
    return [event]


def _event(plan: Plan, form: Values) -> tuple[bytes, Event]:
    body, event = validated_event(1, filling.event_of(plan, form))
    data_of(event)
    return body, event


@router.post("/report")
@needs(Role.REPORTER)
def report(
    request: Request, service: Service, user: Caller, name: PlanName, form: Form
) -> Response:
    """A doubtful report first shows its warning and its effect, unless it has the field `sure`."""
    plan = _newest(service, name)
    try:
        body, event = _event(plan, form)
        with service.database.read() as session:
            is_new = inbox.first_arrival(session, event.source, event.id) is None
        if is_new:
            filling.require_new(plan, form)
            if "sure" not in form and _is_doubtful(service, user, event):
                return _trial_page(request, service, user, form, event)
    except InputError as error:
        return _form(request, service, plan, form, str(error))
    return send_once(service, user, [body], event)


def send_once(service: Backend, user: User, bodies: Sequence[bytes], last: Event) -> Response:
    """Lead to the outcome of the first sending, even if two clicks race."""

    def first() -> EventRow | None:
        with service.database.read() as session:
            return inbox.first_arrival(session, last.source, last.id)

    row = first() or service.record(bodies, user)[-1]
    if row.outcome == Outcome.DUPLICATE:
        row = first() or row
    return see_other(plan_url(last.subject, "reports", row.sequence))


def _is_doubtful(service: Backend, user: User, event: Event) -> bool:
    """Raises InputError if it is sure to be rejected. No worker is asked, so this is quick."""
    if not user.may_send(event.type):
        return False
    name = event.subject
    with service.database.read() as session:
        head, dependants = commit.read_head(session, name), links.dependants(session, name)
        others_first = bool(inbox.pending(session, name, 1))
    log = StoredLog(service.database, name, head.version.number)
    context = Context(
        memory=head.memory, dependants=frozenset(dependants), log=log, shift_only=True
    )
    try:
        work = prepare(head.plan, [event.arrived(datetime.now(UTC))], service.horizon(), context)
    except Exception:  # no fault of the plan or of ours may lose a report; its outcome will tell
        return False
    (verdict,) = work.verdicts
    if verdict.outcome is Outcome.REJECTED and not others_first:
        raise InputError(verdict.reason or "")
    return bool(verdict.warnings)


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
        if (row.plan, row.source) != (name, SOURCE) or not inbox.summary(row):
            raise NotFoundError(f"event {sequence} is no report on {name} from the console")
        version = get_version(session, name, row.version)
    if row.outcome == Outcome.PENDING:
        return page(request, "waiting.html", name=name, summary=inbox.summary(row))
    if row.outcome == Outcome.APPLIED:
        news = "changed" if version.created_at >= row.received_at else "unchanged"
        return see_other(plan_url(name, "versions", row.version, reported=news, event=sequence))
    plan = _newest(service, name)
    values = filling.values_of_event(plan, inbox.event_of(row))
    return _form(request, service, plan, values, row.reason)


@router.post("/what-if")
@needs(Role.VIEWER)
def what_if(
    request: Request, service: Service, user: Caller, name: PlanName, form: Form
) -> Response:
    try:
        (event,) = events_of(service, name, form)
        return _trial_page(request, service, user, form, event)
    except InputError as error:
        return form_again(request, service, name, form, str(error))


def _trial_page(
    request: Request, service: Backend, user: User, form: Values, event: Event
) -> Response:
    """Raises InputError if the event would not be applied."""
    trial = service.what_if(event.subject, [event])
    if (verdict := trial.outcomes[0][1]).outcome is not Outcome.APPLIED:
        raise InputError(verdict.reason or "")
    report, by = catalog.form_of(form["type"]), user.signs(form.get("note"))
    return page(
        request,
        "what_if.html",
        name=event.subject,
        trial=trial,
        kept=keep_trial(service.database, trial, by) if user.may(Role.PLANNER) else None,
        view=view_of(trial),
        form={key: text for key, text in form.items() if key not in ("sure", "note")},
        note=form.get("note", ""),
        event_type=event.type,
        summary=data_of(event).words(),
        entered=filling.entered(report, trial.head.plan, form) if report.subject else [],
        doubts=in_form_words(verdict.warnings),
        remark=verdict.reason and in_form_words([verdict.reason])[0],
    )


def view_of(trial: Trial, zoom: Zoom = "movable") -> VersionView:
    head, result = trial.head, trial.result
    shown = Export(result.plan, result.horizon, previous=Export(head.plan, head.version.horizon))
    return VersionView(shown, trial.evidence, zoom, ghosts=True, today=result.horizon.as_of)


def in_form_words(messages: Sequence[str]) -> list[str]:
    return [filling.in_form_words(message, [])[0] for message in messages]
