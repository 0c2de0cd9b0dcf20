"""The token: as a bearer header for programs, and through a login form for browsers."""

import hmac
import re
import time

from fastapi import APIRouter, Request, Response

from daemon.web.backend import Service
from daemon.web.bodies import Form
from daemon.web.console.responses import page, see_other

CHALLENGE = {"WWW-Authenticate": 'Bearer realm="tieback"'}

_SESSION_SECONDS = 14 * 86_400
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")

router = APIRouter()


def is_admitted(request: Request, token: str) -> bool:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return hmac.compare_digest(given.strip().encode("latin-1"), token.encode())
    cookie = request.cookies.get(_cookie_name(request), "")
    expires = cookie.partition(".")[0]
    signed = hmac.compare_digest(cookie.encode(), _session(token, expires).encode())
    return signed and int(expires) > time.time()


def _session(token: str, expires: str) -> str:
    """The cookie's value: its expiry, signed with the token. A new token invalidates it."""
    return f"{expires}.{hmac.digest(token.encode(), expires.encode(), 'sha256').hex()}"


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and so between two daemons on one machine."""
    port = re.search(r":([0-9]+)$", request.headers.get("host", ""))
    return f"tieback-{port[1]}" if port else "tieback"


def login_form(request: Request, then: str, *, failed: bool = False) -> Response:
    response = page(request, "login.html", 401, then=then, failed=failed)
    response.headers.update(CHALLENGE)
    return response


@router.post("/login")
def log_in(request: Request, service: Service, form: Form) -> Response:
    token, then = service.settings.token, form.get("then", "")
    then = then if _OWN_PATH.fullmatch(then) else "/"
    if not token:
        return see_other(then)
    if not hmac.compare_digest(form.get("token", "").strip().encode(), token.encode()):
        return login_form(request, then, failed=True)
    response = see_other(then)
    response.set_cookie(
        _cookie_name(request),
        _session(token, str(int(time.time()) + _SESSION_SECONDS)),
        max_age=_SESSION_SECONDS,
        httponly=True,
        samesite="lax",  # a link in an alert must open the page
        secure=request.headers.get("origin", "").startswith("https://"),
    )
    return response


@router.get("/login")
def logged_in() -> Response:
    return see_other("/")


@router.post("/logout")
def log_out(request: Request) -> Response:
    response = see_other("/")
    response.delete_cookie(_cookie_name(request))
    return response
