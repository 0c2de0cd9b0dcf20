"""What the log says of a service that is away."""

import structlog

from models.service_errors import Diagnosis

log = structlog.get_logger()


class OutageLog:
    """Logs an outage once, and then each other cause of it once, since each has its own cure."""

    def __init__(self) -> None:
        self._said: dict[str, set[Diagnosis]] = {}

    def away(self, service: str, diagnosis: Diagnosis, reason: str) -> None:
        said = self._said.setdefault(service, set())
        if diagnosis not in said:
            message = "service still away" if said else "service away"
            log.warning(message, service=service, reason=reason)
            said.add(diagnosis)

    def over(self, service: str) -> None:
        self._said.pop(service, None)
