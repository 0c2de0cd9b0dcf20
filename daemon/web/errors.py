"""Errors: application/problem+json for programs, and a page for browsers."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from daemon.web.console.responses import page
from models.errors import InputError, OvertakenError, UnavailableError
from models.redaction import redact
from models.service_errors import DamagedError
from models.store.inbox import storable
from models.store.versions import NotFoundError
from models.users import ForbiddenError

MEDIA_TYPE = "application/problem+json"


def wants_page(request: Request) -> bool:
    accepts_html = "text/html" in request.headers.get("accept", "")
    return accepts_html and not request.scope["path"].startswith("/api/")


def problem(
    request: Request, status: int, detail: str, headers: Mapping[str, str] | None = None
) -> Response:
    title, detail = HTTPStatus(status).phrase, storable(redact(detail))
    if wants_page(request):
        response = page(request, "error.html", status, title=title, detail=detail)
    else:
        body = {"type": "about:blank", "title": title, "status": status, "detail": detail}
        response = JSONResponse(body, status, media_type=MEDIA_TYPE)
    response.headers.update(headers or {})
    return response


async def answer(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(request, error.status_code, error.detail, error.headers)
        case RequestValidationError():
            faults = (f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
            return problem(request, 400, "; ".join(faults))
        case OvertakenError():
            return problem(request, 409, str(error))
        case InputError():
            return problem(request, 404 if isinstance(error, NotFoundError) else 400, str(error))
        case ForbiddenError():
            return problem(request, 403, str(error))
        case DamagedError():
            return problem(request, 409, str(error))
        case ClientDisconnect():
            return problem(request, 400, "the body was cut off")
        case UnavailableError():
            return problem(request, 503, str(error), {"Retry-After": "2"})
    return problem(request, 500, "a fault in Tieback; the daemon's log has details")


def install(app: FastAPI) -> None:
    known = (HTTPException, RequestValidationError, InputError, ClientDisconnect, UnavailableError)
    for kind in (*known, ForbiddenError, DamagedError, Exception):
        app.add_exception_handler(kind, answer)
