"""Runs before every route: it refuses other sites, and callers who are not known."""

import re
from http import HTTPStatus
from urllib.parse import unquote

from fastapi import HTTPException, Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daemon.web.access import cookies
from daemon.web.access.authenticator import Authenticator, bearer_token
from daemon.web.access.login import CHALLENGE, login_form
from daemon.web.api.ignored_parameters import ignored_parameters
from daemon.web.errors import answer, problem, wants_page
from daemon.web.listener import is_loopback
from models.errors import UnavailableError
from models.store.users import Directory
from models.users import ForbiddenError

_OPEN = {("GET", "/healthz"), ("GET", "/readyz"), ("POST", "/login")}
# What must answer while the database is away. None of it reads or changes a plan.
_WITHOUT_DATABASE = ("/readyz", "/metrics", "/static/", "/login", "/logout")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "private, no-cache",
}


class AccessControl:
    """ASGI middleware that checks Host and Origin, finds the user, and adds security headers."""

    def __init__(self, app: ASGIApp, authenticator: Authenticator) -> None:
        self._app, self._authenticator = app, authenticator

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if message["status"] == HTTPStatus.TEMPORARY_REDIRECT:
                    headers["location"] = _with_other_ending(Request(scope))
                for warning in ignored_parameters(Request(scope)):
                    headers.append("Warning", warning)
            await send(message)

        is_head = scope["method"] == "HEAD"
        method = "GET" if is_head else scope["method"]  # Uvicorn drops the body
        scope = {
            **scope,
            "method": method,
            "is_head": is_head,
            "path": _routable(scope["raw_path"]),
        }
        request = Request(scope)
        try:
            refusal = await self._refusal(request)
        except (ForbiddenError, UnavailableError, HTTPException) as error:
            refusal = await answer(request, error)
        await (refusal or self._app)(scope, receive, send_with_headers)

    async def _refusal(self, request: Request) -> Response | None:
        """Or else None, with the user in the request's scope."""
        authenticator, path = self._authenticator, request.scope["path"]
        host = request.headers.get("host", "").lower()
        if _is_from_another_site(request, host):
            raise ForbiddenError("Origin: a page of another site may not use Tieback")
        if path == "/healthz" and request.method == "GET":
            return None
        directory, away = await self._directory(path)
        # Any site can point its own name at 127.0.0.1. With a token that gains it nothing.
        is_open = authenticator.is_open(request, directory)
        if is_open and not is_loopback(re.sub(r":[0-9]*$", "", host).strip("[]")):
            raise ForbiddenError(
                "Host: use 127.0.0.1 or localhost; other names need a user or TIEBACK_TOKEN"
            )
        request.scope["user"] = user = authenticator.identify(request, directory)
        if not user and bearer_token(request) is not None:
            await authenticator.hold_back(request)
        if away:  # its words name hosts and paths, which are not for strangers
            raise away if user else UnavailableError("not ready")
        if user or (request.method, path) in _OPEN:
            return None
        refusal = _challenge(request)
        if is_open:  # the last user's cookie is refused once, and then the console is open again
            cookies.end_login(request, refusal)
        return refusal

    async def _directory(self, path: str) -> tuple[Directory, UnavailableError | None]:
        if path.startswith(_WITHOUT_DATABASE):
            return await self._authenticator.directory_for_probe(), None
        try:
            return await self._authenticator.directory(), None
        except UnavailableError as error:
            return self._authenticator.last_read, error


def _challenge(request: Request) -> Response:
    if wants_page(request):
        return login_form(request, own_path(request) if request.method == "GET" else "/")
    if bearer_token(request) is None:
        return problem(request, 401, "send the header `Authorization: Bearer TOKEN`", CHALLENGE)
    return problem(request, 401, "the token is wrong, or its user was removed", CHALLENGE)


def _is_from_another_site(request: Request, host: str) -> bool:
    """Following a link is the one thing that another site may have a browser do."""
    headers = request.headers
    if "origin" in headers:
        return headers["origin"].lower() not in (f"http://{host}", f"https://{host}")
    follows_link = request.method == "GET" and headers.get("sec-fetch-mode") == "navigate"
    return headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_link


def own_path(request: Request) -> str:
    query = request.scope["query_string"]
    return str((request.scope["raw_path"] + (b"?" + query if query else b"")).decode("latin-1"))


def _with_other_ending(request: Request) -> str:
    """Where Starlette redirects for a trailing slash, as a path: a proxy may have ended the TLS."""
    path, mark, query = own_path(request).partition("?")
    return (path.rstrip("/") if path.endswith("/") else path + "/") + mark + query


def _routable(raw_path: bytes) -> str:
    """Decoded, but for what would make a plan's name look like more than one segment."""
    segments = map(unquote, raw_path.decode("latin-1").split("/"))
    return "/".join(segment.replace("%", "%25").replace("/", "%2F") for segment in segments)
