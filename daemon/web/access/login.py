"""The login form, at which a browser gives a token and gets a cookie."""

import re

from fastapi import APIRouter, Request, Response

from daemon.web.access import cookies
from daemon.web.access.authenticator import Authenticator
from daemon.web.access.rules import needs
from daemon.web.bodies import Form
from daemon.web.console.responses import page, see_other
from models.store.users import TOKEN_PREFIX
from models.users import Role

CHALLENGE = {"WWW-Authenticate": 'Bearer realm="tieback"'}

_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")

router = APIRouter()


def login_form(request: Request, then: str, *, failed: bool = False) -> Response:
    response = page(request, "login.html", 401, then=then, failed=failed)
    response.headers.update(CHALLENGE)
    return response


@router.post("/login")
@needs(None)
async def log_in(request: Request, form: Form) -> Response:
    authenticator: Authenticator = request.app.state.authenticator
    token, then = form.get("token", "").strip(), form.get("then", "")
    then = then if _OWN_PATH.fullmatch(then) else "/"
    directory, response = await authenticator.directory_for_probe(), see_other(then)
    user = authenticator.holder_of(token.encode(), directory)
    if user and (secret := authenticator.login_secret(user, directory)):
        cookies.begin_login(request, response, user.name, secret)
    elif authenticator.is_open(request, directory) and not token.startswith(TOKEN_PREFIX):
        cookies.end_login(request, response)
    else:
        await authenticator.hold_back(request)
        return login_form(request, then, failed=True)
    return response


@router.get("/login")
@needs(Role.VIEWER)
def logged_in() -> Response:
    return see_other("/")


@router.post("/logout")
@needs(Role.VIEWER)
def log_out(request: Request) -> Response:
    response = see_other("/")
    cookies.end_login(request, response)
    return response
