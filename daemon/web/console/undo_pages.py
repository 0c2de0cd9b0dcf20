"""The console's Undo: the effect of taking events back, and then their retraction."""

import secrets
from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from daemon.replanning.replanner import Policy
from daemon.replanning.what_if import try_events
from daemon.web.access.rules import Caller, needs
from daemon.web.api.cloud_events import validated_event
from daemon.web.api.paging import LARGEST
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.form_pages import form_again, in_form_words, send_once, view_of
from daemon.web.console.forms.filling import Values, console_event
from daemon.web.console.responses import page
from daemon.web.console.urls import plan_url
from models.events.envelope import Event
from models.events.outcomes import Outcome
from models.store import inbox
from models.store.permissions import require_allowed
from models.store.tables import EventRow
from models.store.versions import NotFoundError
from models.users import ForbiddenError, Role

_RETRACTED = "event.retracted"

Sequences = Annotated[
    list[Annotated[int, Field(ge=1, le=LARGEST)]], Query(alias="event", max_length=50)
]

router = APIRouter(prefix="/plans/{name}/undo")


@router.get("")
@needs(Role.VIEWER)
def undo_page(
    request: Request, service: Service, user: Caller, name: PlanName, sequences: Sequences
) -> Response:
    rows = _targets(service, name, sequences)
    events = [event for _, event in _retractions(name, rows, {})]
    refusals = [f"event {row.id} is taken back already" for row in rows if row.retracted_by]
    if not refusals:
        with service.trial_turn():
            trial = try_events(service.database, service.replanner, name, events, Policy.AS_RULED)
        verdicts = [verdict for _, verdict in trial.outcomes]
        refusals = [v.reason or "" for v in verdicts if v.outcome is not Outcome.APPLIED]
    if refusals:
        error = refusals[0].removeprefix("data.id: ")
        return form_again(request, service, name, {"type": _RETRACTED}, error)
    try:
        with service.database.read() as session:
            require_allowed(session, user, events)
        allowed = True
    except ForbiddenError:
        allowed = False
    return page(
        request,
        "undo.html",
        name=name,
        url=plan_url(name, "undo", event=sequences),
        trial=trial,
        view=view_of(trial),
        targets=[(row, inbox.summary(row) or row.type) for row in rows],
        doubts=in_form_words([words for verdict in verdicts for words in verdict.warnings]),
        remarks=in_form_words([verdict.reason for verdict in verdicts if verdict.reason]),
        allowed=allowed,
        ticket=secrets.token_hex(8),
    )


@router.post("")
@needs(Role.REPORTER)
def undo(
    service: Service, user: Caller, name: PlanName, sequences: Sequences, form: Form
) -> Response:
    """All go in one transaction, and so make one version."""
    bodies, events = zip(*_retractions(name, _targets(service, name, sequences), form), strict=True)
    return send_once(service, user, bodies, events[-1])


def _targets(service: Backend, name: str, sequences: Sequence[int]) -> list[EventRow]:
    with service.database.read() as session:
        rows = [inbox.get_event(session, sequence) for sequence in sorted(set(sequences))]
    for row in rows:
        if row.plan != name or not row.identity:
            raise NotFoundError(f"event {row.sequence} is none that {name} has taken")
    return rows


def _retractions(name: str, rows: Sequence[EventRow], form: Values) -> list[tuple[bytes, Event]]:
    """The newest is taken back first, so that none loses what it builds on."""
    targets = ({"id": row.id, "source": row.source} for row in reversed(rows))
    return [validated_event(1, console_event(_RETRACTED, name, one, form)) for one in targets]
