"""The console's pages of one version, and of two compared."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from daemon.chart.scale import Zoom
from daemon.web.access.rules import needs
from daemon.web.api.paging import LARGEST
from daemon.web.backend import PlanName, Service
from daemon.web.console.names import Names
from daemon.web.console.responses import page
from daemon.web.console.version_view import VersionView
from models.files.export import Export
from models.store import approval, inbox, links, undoing
from models.store.comparison import compare
from models.store.evidence import evidence_of
from models.store.exports import export_of
from models.store.versions import get_version, plan_row
from models.users import Role

router = APIRouter(prefix="/plans/{name}")


@router.get("")
@router.get("/versions/{number}")
@needs(Role.VIEWER)
def version_page(
    request: Request,
    service: Service,
    name: PlanName,
    number: int | None = None,
    zoom: Zoom = "horizon",
    reported: Literal["changed", "unchanged", "moved"] | None = None,
    event: Annotated[int | None, Query(ge=1, le=LARGEST)] = None,
) -> Response:
    with service.database.read() as session:
        version, newest = get_version(session, name, number), plan_row(session, name).newest
        export = export_of(session, name, version.number)
        export = replace(export, forecast=service.forecaster.if_ready(session, version))
        lost = links.lost_links(session, name) if version.number == newest else []
        behind = list(links.out_of_step(session, name)) if version.number == newest else []
        waiting = inbox.backlog(session).get(name, 0)
        review = approval.review_of(session, name, service.settings.current_day())
        warned = inbox.with_warnings(session, name, version.number)
        report = inbox.get_event(session, event) if event else None
        causes = undoing.standing_causes(session, version)
        undone = undoing.taken_back_by(session, version)
    view = VersionView(export, export.evidence, zoom, today=service.settings.current_day())
    values = {"version": version, "newest": newest, "waiting": waiting, "reported": reported}
    values["review"] = review
    values["names"] = Names.of(export.plan, version.number if version.number < newest else None)
    values |= {"warned": warned, "report": report, "causes": causes, "undone": undone}
    return page(request, "version.html", name=name, view=view, lost=lost, behind=behind, **values)


@router.get("/diff")
@needs(Role.VIEWER)
def diff_page(
    request: Request,
    service: Service,
    name: PlanName,
    first: Annotated[int | None, Query(alias="from")] = None,
    second: Annotated[int | None, Query(alias="to")] = None,
    zoom: Zoom = "horizon",
) -> Response:
    with service.database.read() as session:
        pair, newest = compare(session, name, first, second), plan_row(session, name).newest
        evidence = evidence_of(session, pair.new, pair.new_plan)
    old = Export(pair.old_plan, pair.old.horizon, pair.old.number)
    shown = Export(pair.new_plan, pair.new.horizon, pair.new.number, old)
    view = VersionView(shown, evidence, zoom, ghosts=True, today=service.settings.current_day())
    return page(request, "diff.html", name=name, pair=pair, newest=newest, view=view)


@router.get("/news")
@needs(Role.VIEWER)
def news(request: Request, service: Service, name: PlanName, seen: int) -> Response:
    """What an open page asks for, to learn that it is out of date."""
    with service.database.read() as session:
        newest, waiting = plan_row(session, name).newest, inbox.backlog(session).get(name, 0)
        review = approval.review_of(session, name, service.settings.current_day())
    values = {"newest": newest, "waiting": waiting, "review": review}
    return page(request, "news.html", name=name, seen=seen, **values)
