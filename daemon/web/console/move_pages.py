"""The console's moves by hand. The address holds the moves, so a reload works them out again."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Request, Response

from daemon.chart.scale import Zoom
from daemon.replanning.moves import Move, MovePreview, publish_moves, start_for, try_moves
from daemon.web.access.rules import Caller, needs
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.form_pages import form_again, in_form_words, view_of
from daemon.web.console.rendering import plan_url
from daemon.web.console.responses import page, see_other
from models.errors import InputError, OvertakenError
from models.events.data import data_of
from models.events.outcomes import Outcome
from models.store.versions import get_plan, get_version
from models.users import Role, User
from models.validation import validate

_FORM = "activity.assigned"
_KEYS = ("activity", "vessel", "start")

router = APIRouter(prefix="/plans/{name}/move")


class MoveLine(NamedTuple):
    """One move in the preview's list."""

    words: str
    refusal: str | None
    doubts: list[str]
    remark: str | None
    without: str  # the address of the preview with this move left out
    later: tuple[object, str] | None  # the first day that is possible, and that move's address


async def _moves(request: Request) -> list[Move]:
    columns = (request.query_params.getlist(key) for key in _KEYS)
    rows = (zip(_KEYS, row, strict=True) for row in zip_longest(*columns))
    return [validate(Move, {key: text for key, text in row if text}) for row in rows]


Moves = Annotated[list[Move], Depends(_moves)]


def _url(name: str, moves: Sequence[Move], **query: object) -> str:
    if not moves:
        return plan_url(name)
    columns = {key: [getattr(move, key) or "" for move in moves] for key in _KEYS}
    return plan_url(name, "move", **columns, **query)


@router.get("")
@needs(Role.VIEWER)
def move_page(
    request: Request,
    service: Service,
    user: Caller,
    name: PlanName,
    moves: Moves,
    zoom: Zoom = "movable",
) -> Response:
    """`bar`, `lane` and `day` say where a bar was dropped, which is one more move."""
    query = request.query_params
    if "bar" in query:
        dropped = {"activity": query["bar"], "vessel": query.get("lane"), "start": query.get("day")}
        move = _dropped(service, name, validate(Move, dropped))
        others = [one for one in moves if one.activity != move.activity]
        return see_other(_url(name, [*others, move], zoom=zoom))
    if not moves:
        return see_other(plan_url(name, "report", type=_FORM))
    return _preview(request, service, user, name, moves, zoom)


def _dropped(service: Backend, name: str, move: Move) -> Move:
    if not (move.vessel and move.start):
        raise InputError("a bar that is dropped needs its lane and its day")
    with service.database.read() as session:
        plan = get_plan(session, get_version(session, name))
    start = start_for(plan, move.activity, move.vessel, move.start, service.horizon().as_of)
    return move.model_copy(update={"start": start})


def _preview(
    request: Request,
    service: Backend,
    user: User,
    name: str,
    moves: list[Move],
    zoom: Zoom,
    overtaken: str | None = None,
    note: str = "",
) -> Response:
    try:
        preview = try_moves(service.database, service.replanner, name, moves, user.signs())
    except InputError as error:
        given = {key: str(value) for key, value in moves[-1] if value} if moves else {}
        return form_again(request, service, name, {"type": _FORM, **given}, str(error))
    # A start that cannot be met is told with its move.
    own = {(move.activity,) for move in moves if preview.soonest(move)}
    breaches = [f for f in preview.breaches if f.rule != "pin" or f.activities not in own]
    return page(
        request,
        "move.html",
        409 if overtaken else 200,
        name=name,
        url=_url(name, moves),
        preview=preview,
        lines=[_line(name, preview, index, zoom) for index in range(len(moves))],
        findings=[*preview.report.broken, *breaches],
        view=view_of(preview.trial, zoom),
        overtaken=overtaken,
        note=note,
    )


def _line(name: str, preview: MovePreview, index: int, zoom: Zoom) -> MoveLine:
    before, move, after = preview.moves[:index], preview.moves[index], preview.moves[index + 1 :]
    event, verdict = preview.trial.outcomes[index]
    reason = in_form_words([verdict.reason])[0] if verdict.reason else None
    applied, later = verdict.outcome is Outcome.APPLIED, None
    if applied and (day := preview.soonest(move)):
        moves = [*before, move.model_copy(update={"start": day}), *after]
        later = day, _url(name, moves, zoom=zoom)
    return MoveLine(
        words=data_of(event).words(),
        refusal=None if applied else reason,
        doubts=in_form_words([w for w in verdict.warnings if not (later and str(later[0]) in w)]),
        remark=reason if applied else None,
        without=_url(name, [*before, *after], zoom=zoom),
        later=later,
    )


@router.post("")
@needs(Role.PLANNER)
def publish(
    request: Request,
    service: Service,
    user: Caller,
    name: PlanName,
    moves: Moves,
    form: Form,
    zoom: Zoom = "movable",
) -> Response:
    note, seen = form.get("note", ""), form.get("seen", "none")
    try:
        version = publish_moves(
            service.database, service.replanner, name, moves, user.signs(note), seen
        )
    except OvertakenError as error:
        return _preview(request, service, user, name, moves, zoom, str(error), note)
    service.wake()
    return see_other(plan_url(name, "versions", version.number, reported="moved"))
