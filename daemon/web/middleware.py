"""Runs before every route: it refuses other sites, and callers without the token."""

import re
from http import HTTPStatus
from urllib.parse import unquote

from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daemon.web.auth import CHALLENGE, is_admitted, login_form
from daemon.web.errors import problem, wants_page
from daemon.web.listener import is_loopback

_OPEN = {("GET", "/healthz"), ("GET", "/readyz"), ("POST", "/login")}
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
    """ASGI middleware that checks Host, Origin and the token, and adds security headers."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if message["status"] == HTTPStatus.TEMPORARY_REDIRECT:
                    headers["location"] = _with_other_ending(Request(scope))
            await send(message)

        method = "GET" if scope["method"] == "HEAD" else scope["method"]  # Uvicorn drops the body
        scope = {**scope, "method": method, "path": _routable(scope["raw_path"])}
        await (self._refusal(Request(scope)) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        host = request.headers.get("host", "").lower()
        # Any site can point its own name at 127.0.0.1. With a token that gains it nothing.
        if not self._token and not is_loopback(re.sub(r":[0-9]*$", "", host).strip("[]")):
            detail = "Host: use 127.0.0.1 or localhost; other names need TIEBACK_TOKEN to be set"
            return problem(request, 403, detail)
        if _is_from_another_site(request, host):
            return problem(request, 403, "Origin: a page of another site may not use Tieback")
        is_open = (request.method, request.scope["path"]) in _OPEN
        if not self._token or is_open or is_admitted(request, self._token):
            return None
        if wants_page(request):
            return login_form(request, own_path(request) if request.method == "GET" else "/")
        return problem(request, 401, "send the header `Authorization: Bearer TOKEN`", CHALLENGE)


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
