"""The console's moves by hand. The address holds the moves, so a reload works them out again."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import zip_longest
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Request, Response

from daemon.chart.scale import Zoom
from daemon.replanning.moves import MOST_MOVES, MovePreview, publish_moves, try_moves
from daemon.web.access.rules import Caller, needs
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.form_pages import form_again, in_form_words, view_of
from daemon.web.console.responses import page, see_other
from daemon.web.console.urls import plan_url
from models.errors import InputError, OvertakenError
from models.events.data import data_of
from models.events.outcomes import Outcome
from models.replanning.moves import Alternative, Alternatives, Move, meanings_of_drop
from models.store.versions import get_plan, get_version
from models.users import Role, User
from models.validation import validate

_FORM = "activity.assigned"
_KEYS = ("activity", "vessel", "start", "with", "ahead")

router = APIRouter(prefix="/plans/{name}/move")


class Link(NamedTuple):
    """Words, and the address of the preview that they lead to."""

    words: str
    url: str


class MoveLine(NamedTuple):
    """One move in the preview's list."""

    words: str
    without: str  # the address of the preview with this move left out
    refusal: str | None = None
    remark: str | None = None
    doubts: Sequence[str] = ()
    soonest: Link | None = None  # the first day that is possible, if it was given an earlier one
    others: Sequence[Link] = ()


async def _moves(request: Request) -> list[Move]:
    columns = (request.query_params.getlist(key) for key in _KEYS)
    rows = (zip(_KEYS, row, strict=True) for row in zip_longest(*columns))
    return [validate(Move, {k: k == "ahead" or text for k, text in row if text}) for row in rows]


Moves = Annotated[list[Move], Depends(_moves)]


def _url(name: str, moves: Sequence[Move], **query: object) -> str:
    if not moves:
        return plan_url(name)
    columns = {key: [move.to_json().get(key, "") for move in moves] for key in _KEYS}
    return plan_url(name, "move", **{key: own for key, own in columns.items() if any(own)}, **query)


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
        others = [one for one in moves if one.activity != query["bar"]]
        move, full = _dropped(service, user, name, others, validate(Move, dropped))
        return see_other(_url(name, [*others, move], zoom=zoom, missed=full))
    if not moves:
        return see_other(plan_url(name, "report", type=_FORM))
    return _preview(request, service, user, name, moves, zoom)


def _dropped(
    service: Backend, user: User, name: str, others: list[Move], drop: Move
) -> tuple[Move, str | None]:
    """It joins the voyage that it was dropped on. If it cannot, that voyage's work is named."""
    if not (drop.vessel and drop.start):
        raise InputError("a bar that is dropped needs its lane and its day")
    if others:
        plan = _tried(service, user, name, others).trial.result.plan
    else:
        with service.database.read() as session:
            plan = get_plan(session, get_version(session, name))
    *joined, alone = meanings_of_drop(
        plan, service.horizon(), drop.activity, drop.vessel, drop.start
    )
    for move in joined:
        _, verdict = _tried(service, user, name, [*others, move]).trial.outcomes[-1]
        if verdict.outcome is Outcome.APPLIED:
            return move, None
    return alone, joined[0].with_ if joined else None


def _tried(service: Backend, user: User, name: str, moves: Sequence[Move]) -> MovePreview:
    return try_moves(service.database, service.replanner, name, moves, user.signs())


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
        preview = _tried(service, user, name, moves)
        with service.trial_turn() if preview.trial.dependants else nullcontext():
            preview = preview.with_links(service.database, service.replanner)
    except InputError as error:
        given = {key: str(value) for key, value in moves[-1].to_json().items()} if moves else {}
        return form_again(request, service, name, {"type": _FORM, **given}, str(error))
    lines = list(_lines(name, preview, zoom))
    # A start that cannot be met is told with its move.
    told = {move.activity for move, line in zip(moves, lines, strict=True) if line.soonest}
    breaches = [f for f in preview.breaches if f.rule != "pin" or told.isdisjoint(f.activities)]
    return page(
        request,
        "move.html",
        409 if overtaken else 200,
        name=name,
        url=_url(name, moves),
        preview=preview,
        lines=lines,
        findings=[*preview.report.broken, *breaches],
        view=view_of(preview.trial, zoom),
        overtaken=overtaken,
        note=note,
        missed=request.query_params.get("missed"),
    )


def _lines(name: str, preview: MovePreview, zoom: Zoom) -> Iterator[MoveLine]:
    trial, moves = preview.trial, preview.moves
    choices = Alternatives(trial.head.plan, trial.result.plan, trial.result.horizon, moves)

    def link(index: int, other: Alternative) -> Link:
        instead = [*moves[:index], *other.moves, *moves[index + 1 :]]
        return Link(other.words, _url(name, instead, zoom=zoom))

    for index, (move, (event, verdict)) in enumerate(zip(moves, trial.outcomes, strict=True)):
        line = MoveLine(data_of(event).words(), link(index, Alternative("", [])).url)
        reason = in_form_words([verdict.reason or ""])[0]
        if verdict.outcome is not Outcome.APPLIED:
            yield line._replace(refusal=reason)
            continue
        soonest = choices.soonest(move)
        others = (one for one in choices.others(move) if len(moves) + len(one.moves) <= MOST_MOVES)
        yield line._replace(
            remark=reason,
            doubts=in_form_words(
                [w for w in verdict.warnings if not (soonest and soonest.words in w)]
            ),
            soonest=soonest and link(index, soonest),
            others=[link(index, one) for one in others],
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
