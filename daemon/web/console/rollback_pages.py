"""The console's rollback: its preview, and then the version."""

import re

from fastapi import APIRouter, Request, Response

from daemon.web.access.rules import Caller, needs
from daemon.web.backend import PlanName, Service
from daemon.web.bodies import Form
from daemon.web.console.responses import page, see_other
from daemon.web.console.urls import plan_url
from daemon.web.console.version_view import VersionView
from models.explain.evidence import Evidence
from models.files.export import Export
from models.store import actions
from models.store.commit import ConflictError, ledgers_if_added
from models.store.evidence import applied_events
from models.store.versions import get_version
from models.users import Role

router = APIRouter(prefix="/plans/{name}")


@router.get("/rollback/{number}")
@needs(Role.PLANNER)
def rollback_page(request: Request, service: Service, name: PlanName, number: int) -> Response:
    """Shows what a rollback would do, before it is asked for."""
    preview = actions.preview_rollback(service.database, name, number, service.horizon())
    with service.database.read() as session:
        whole, newest = (get_version(session, name, n) for n in (preview.whole, preview.newest))
        ledgers = ledgers_if_added(session, newest, preview.new)
        evidence = Evidence(applied_events(session, whole), ledgers)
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
