"""The console's lists: plans, versions and events. They are cheap, since open pages poll them."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from daemon.chart.trend import trend
from daemon.web.access.rules import needs
from daemon.web.api.paging import Before
from daemon.web.backend import PlanName, Service
from daemon.web.console.responses import page
from models.events.outcomes import Outcome
from models.service_errors import DamagedError
from models.store import inbox, scenarios, versions
from models.store.version_search import find_versions
from models.users import Role

_ROWS = 50

router = APIRouter()


@router.get("/")
@needs(Role.VIEWER)
def plans_page(request: Request, service: Service) -> Response:
    plans = []
    with service.database.read() as session:
        backlog, owed = inbox.backlog(session), versions.plans_owed_a_search(session)
        asking = scenarios.plans_waiting(session)
        for version in versions.newest_versions(session):
            with suppress(DamagedError):  # it shows among the faults
                plans.append((version, versions.outlook_of(session, version)))
    values = {"plans": plans, "backlog": backlog, "owed": owed, "asking": asking}
    return page(request, "plans.html", service=service.status(), **values)


@router.get("/plans/{name}/history")
@needs(Role.VIEWER)
def history_page(
    request: Request, service: Service, name: PlanName, before: Before = None, author: str = ""
) -> Response:
    with service.database.read() as session:
        found = find_versions(session, name, limit=_ROWS + 1, before=before, author=author or None)
        newest = versions.plan_row(session, name).newest
    older, found = len(found) > _ROWS, found[-_ROWS:]
    chart = (
        None
        if author
        else trend([(v.number, v.repaired["total"], v.score["total"]) for v in found])
    )
    values = {"versions": found[::-1], "newest": newest, "before": before}
    values |= {"author": author or None, "older": older}
    return page(request, "history.html", name=name, trend=chart, **values)


def _events(
    request: Request,
    service: Service,
    name: str | None,
    outcome: Outcome | None,
    before: int | None,
    author: str,
) -> Response:
    with service.database.read() as session:
        if name is not None:
            versions.plan_row(session, name)
        rows = inbox.list_events(
            session, name, outcome=outcome, author=author or None, limit=_ROWS + 1, before=before
        )
        known = set(versions.plan_names(session))
    events = [(row, inbox.summary(row)) for row in rows[::-1][:_ROWS]]
    older = events[-1][0].sequence if len(rows) > _ROWS else None
    values = {"outcome": outcome, "outcomes": list(Outcome), "older": older, "known": known}
    return page(request, "events.html", name=name, events=events, author=author or None, **values)


@router.get("/plans/{name}/events")
@needs(Role.VIEWER)
def events_page(
    request: Request,
    service: Service,
    name: PlanName,
    outcome: Outcome | None = None,
    before: Before = None,
    author: str = "",
) -> Response:
    return _events(request, service, name, outcome, before, author)


@router.get("/events")
@needs(Role.VIEWER)
def all_events_page(
    request: Request,
    service: Service,
    outcome: Outcome | None = None,
    before: Before = None,
    author: str = "",
) -> Response:
    """Also those that name no stored plan, which no other page shows."""
    return _events(request, service, None, outcome, before, author)
