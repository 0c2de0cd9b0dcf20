"""A login's cookie: its expiry and its user's name, signed with a secret of that user's."""

import hmac
import re
import time
from urllib.parse import quote, unquote

from fastapi import Request, Response

from models import authors

_LOGIN_SECONDS = 14 * 86_400


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and so between two daemons on one machine."""
    port = re.search(r":([0-9]+)$", request.headers.get("host", ""))
    return f"tieback-{port[1]}" if port else "tieback"


def _value(name: str, secret: str, expires: str) -> str:
    """TIEBACK_TOKEN's has no name, as in the first release, whose logins therefore last."""
    signed = f"{expires}.{hmac.digest(secret.encode(), expires.encode(), 'sha256').hex()}"
    return signed if name == authors.TOKEN else f"{signed}.{quote(name, safe='')}"


def claimed_name(request: Request) -> str | None:
    """Whose the request's cookie says it is."""
    if not (cookie := request.cookies.get(_cookie_name(request))):
        return None
    parts = cookie.split(".", 2)
    return unquote(parts[2]) if parts[2:] else authors.TOKEN


def is_signed(request: Request, name: str, secret: str) -> bool:
    cookie = request.cookies.get(_cookie_name(request), "")
    expires = cookie.partition(".")[0]
    signed = hmac.compare_digest(cookie.encode(), _value(name, secret, expires).encode())
    return signed and int(expires) > time.time()


def begin_login(request: Request, response: Response, name: str, secret: str) -> None:
    response.set_cookie(
        _cookie_name(request),
        _value(name, secret, str(int(time.time()) + _LOGIN_SECONDS)),
        max_age=_LOGIN_SECONDS,
        httponly=True,
        samesite="lax",  # a link in an alert must open the page
        secure=request.headers.get("origin", "").startswith("https://"),
    )


def end_login(request: Request, response: Response) -> None:
    response.delete_cookie(_cookie_name(request))
