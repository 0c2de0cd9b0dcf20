"""What a courier needs of a way to send, and the words for its failures."""

import logging
from typing import Protocol

from models.service_errors import Diagnosis
from models.store.tables import DeliveryRow

NO_ANSWER = Diagnosis("it does not answer in time", "check the receiver and the network")
UNREACHABLE = Diagnosis("it cannot be reached", "start it, or check the URL and the network")
BAD_CERTIFICATE = Diagnosis("its TLS fails", "check its certificate, and that the port has TLS")


class DeliveryError(Exception):
    """A message was not taken. A library's own words may hold the URL, so none is kept."""

    def __init__(self, diagnosis: Diagnosis, *, retry_after: float = 0) -> None:
        super().__init__(f"{diagnosis.cause}; {diagnosis.cure}")
        self.retry_after = retry_after


class PartialDeliveryError(DeliveryError):
    """Some recipients have the message, and to send it again would only repeat it to them."""


class Channel(Protocol):
    """A way to send announcements to one address."""

    target: str  # what may be shown of the address
    seconds: float  # how long an attempt may take
    longest_pause: float  # between attempts

    def wants(self, delivery: DeliveryRow) -> bool:
        """Whether the announcement passes the address's filter."""

    def send(self, delivery: DeliveryRow) -> None:
        """Raises DeliveryError."""


def diagnose_status(status: int) -> Diagnosis:
    cause = f"it answers with HTTP {status}"
    if 300 <= status < 400:
        return Diagnosis(f"{cause}, a redirect", "none is followed, so set the final URL")
    if status in (401, 403):
        return Diagnosis(cause, "check the secret, and any login or token in the URL")
    if status in (404, 405, 410):
        return Diagnosis(cause, "correct the URL, or remove it from the settings")
    return Diagnosis(cause, "look in the receiver's log")


def silence(*libraries: str) -> None:
    """Their log lines hold URLs, in which a token may stand anywhere."""
    for name in libraries:
        logger = logging.getLogger(name)
        logger.addHandler(logging.NullHandler())
        logger.propagate = False
