"""Users, and what each role may do."""

import re
from enum import StrEnum
from typing import NamedTuple

from models import authors
from models.authors import Signature
from models.errors import InputError, quote

# Disruptions and progress, without the prefix. Any other type is for planners until it is listed.
REPORTS = (
    "vessel.down",
    "vessel.restored",
    "activity.delayed",
    "release.shifted",
    "voyage.started",
    "activity.progressed",
    "activity.finished",
    "activity.reopened",
)

_NAME = re.compile(r"\w[\w.@+'-]{0,127}")
_RESERVED = (authors.ANONYMOUS, authors.TOKEN, authors.UNKNOWN, "tieback")


class ForbiddenError(Exception):
    """The user is known, and may not do this."""


class Role(StrEnum):
    """Each role may do all that the one before it may."""

    VIEWER = "viewer"
    REPORTER = "reporter"
    PLANNER = "planner"


class User(NamedTuple):
    """Someone who calls over HTTP."""

    name: str
    role: Role

    def may(self, role: str) -> bool:
        order = list(Role)
        return order.index(self.role) >= order.index(Role(role))

    def may_send(self, type: str) -> bool:
        """A reporter's retraction also depends on its target; see `models.store.permissions`."""
        is_report = type.removeprefix("tieback.") in (*REPORTS, "event.retracted")
        return self.may(Role.REPORTER if is_report else Role.PLANNER)

    def require(self, role: Role, what: str = "this") -> None:
        if not self.may(role):
            raise ForbiddenError(f"{what} needs the role {role}, and {self.name} is a {self.role}")

    def signs(self, note: str | None = None) -> Signature:
        return Signature.of(self.name, note)


def require_user_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"name: {quote(name)} must be up to 128 letters, digits and . _ @ + ' -, "
            "as in duty-planner"
        )
    if name.casefold() in _RESERVED:
        raise InputError(f"name: Tieback itself gives the author {quote(name)}; choose another")
