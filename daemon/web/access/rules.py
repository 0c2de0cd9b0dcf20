"""Each route's rule: the least role that may use it. A route with no rule is refused."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from models.users import ForbiddenError, Role, User

F = TypeVar("F", bound=Callable[..., object])

# None: anyone, known or not. The middleware must let strangers through to such a route, too.
RULES: dict[Callable[..., object], Role | None] = {}


def needs(role: Role | None) -> Callable[[F], F]:
    """Give a route its rule, on the line below `@router.get` or its like."""

    def with_rule(endpoint: F) -> F:
        RULES[endpoint] = role
        return endpoint

    return with_rule


def user_of(request: Request) -> User | None:
    """Whom the middleware found, if anyone."""
    return request.scope.get("user")


async def _caller(request: Request) -> User:
    if user := user_of(request):
        return user
    raise ForbiddenError("this needs a user")


async def enforce_rule(request: Request) -> None:
    """A dependency of the whole application, so it runs before any body is read."""
    endpoint = request.scope["endpoint"]
    if endpoint not in RULES:
        raise ForbiddenError(f"the route {endpoint.__name__} has no rule; give it `@needs(ROLE)`")
    if role := RULES[endpoint]:
        (await _caller(request)).require(role)


Caller = Annotated[User, Depends(_caller)]
