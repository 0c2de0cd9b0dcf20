"""Errors that are not the user's: a service that cannot be used, and a damaged version."""

from typing import Literal, NamedTuple

from models.errors import UnavailableError
from models.redaction import redact


class Diagnosis(NamedTuple):
    """A cause and its cure, in fixed words. They name no host, so a metric may carry them."""

    cause: str
    cure: str


AWAY = Diagnosis("it does not answer", "start it, or check the URL and the network")
BAD_LOGIN = Diagnosis("it refuses the login", "correct the user and the password in the URL")
DISK_FULL = Diagnosis("its disk is full or failing", "free some space there")


class ServiceError(UnavailableError):
    """A service that cannot be used, with the diagnosis. The message holds no secret."""

    def __init__(
        self, service: Literal["database", "redis"], diagnosis: Diagnosis, message: str
    ) -> None:
        super().__init__(redact(message))
        self.service, self.diagnosis = service, diagnosis


class DamagedError(Exception):
    """A stored version cannot be read back."""

    def __init__(self, plan: str, number: int) -> None:
        mend = f"`tieback rollback` to version {number - 1}, or " if number > 1 else ""
        super().__init__(
            f"version {number} of {plan} is damaged; if it is the newest, replace it with "
            f"{mend}`tieback load`. `tieback verify` checks the rest"
        )
        self.plan, self.number = plan, number


def describe(server: str, diagnosis: Diagnosis, reason: object = "") -> str:
    """`reason` is in the server's or its driver's own words."""
    first_line = str(reason).strip().partition("\n")[0].rstrip(".")
    detail = f" ({first_line})" if first_line else ""
    return f"cannot use {server}: {diagnosis.cause}{detail}; {diagnosis.cure}"
