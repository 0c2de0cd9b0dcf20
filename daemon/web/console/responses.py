"""The console's two kinds of answer."""

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from daemon.web.console.rendering import render


def page(request: Request, template: str, status: int = 200, /, **values: object) -> Response:
    settings = request.app.state.backend.settings
    shared = {
        "zone": settings.zone,
        "today": settings.current_day(),
        "locked": bool(settings.token),
    }
    # A page for a caller who was refused links to nothing that would be refused as well.
    alone = status in (401, 403)
    return HTMLResponse(render(template, alone=alone, **(shared | values)), status)


def see_other(path: str) -> Response:
    return RedirectResponse(path, 303)
