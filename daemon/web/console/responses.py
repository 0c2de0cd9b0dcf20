"""The console's two kinds of answer."""

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from daemon.web.access import cookies
from daemon.web.access.rules import user_of
from daemon.web.console.names import Names
from daemon.web.console.rendering import render


def _never(_: str) -> bool:
    return False


def page(request: Request, template: str, status: int = 200, /, **values: object) -> Response:
    backend, user = request.app.state.backend, user_of(request)
    settings = backend.settings
    shared = {
        "zone": settings.zone,
        "today": settings.current_day(),
        "user": user,
        "may": user.may if user else _never,
        "may_send": user.may_send if user else _never,
        "logged_in": user and user.name == cookies.claimed_name(request),
    }
    if isinstance(plan := values.get("name"), str):
        shared["names"] = Names.stored(backend.database, plan)
    if request.method == "GET" and "all" not in request.query_params:
        shared["whole_lists_url"] = "?" + request.url.include_query_params(all="true").query
    # A page for a caller who was refused links to nothing that would be refused as well.
    alone = not user and status != 500
    return HTMLResponse(render(template, alone=alone, **(shared | values)), status)


def see_other(path: str) -> Response:
    return RedirectResponse(path, 303)
