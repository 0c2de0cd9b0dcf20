"""Carries the announcements of one address, in order and at least once."""

import secrets
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from time import monotonic

import structlog
from sqlmodel import Session

from daemon.background import in_background
from daemon.delivery.channel import NO_ANSWER, Channel, DeliveryError, PartialDeliveryError
from models.service_errors import Diagnosis
from models.store import deliveries
from models.store.database import Database
from models.store.deliveries import Label
from models.store.faults import Fault, FaultKind, record_incident
from models.store.tables import DeliveryRow

LEASE_SECONDS = 5.0
FIRST_PAUSE_SECONDS = 0.5
_MOST_ABANDONED = 20  # attempts that a receiver keeps open by dripping; each holds a thread

log = structlog.get_logger()


class Courier:
    """Sends the oldest announcement until it is taken, with ever longer pauses, and then the next.

    A lease in SQL keeps two daemons from sending to one address at once. Its holder changes it
    during an attempt, and one that has stood still for `LEASE_SECONDS` is taken over. So the
    daemons' clocks need not agree, and no transaction is open while a receiver is called.
    """

    def __init__(self, database: Database, label: Label, channel: Channel) -> None:
        self.label = label
        self._database, self._channel = database, channel
        self._lease: str | None = None
        self._watched: tuple[str | None, float] = (None, 0)  # another's lease, and since when
        self._attempt: tuple[DeliveryRow, Future[None], float] | None = None  # with its deadline
        self._abandoned: list[Future[None]] = []
        self._pause = self._resume_at = 0.0
        self.idle = threading.Event()  # set while no attempt is under way
        self.idle.set()

    def step(self) -> bool:
        """Return whether there may be more to do at once.

        If the database fails, the next step takes up the same attempt.
        """
        if self._attempt is None and not self._begin():
            return False
        if self._attempt:
            self._follow(*self._attempt)
        return True

    def _begin(self) -> bool:
        if monotonic() < self._resume_at:
            return False
        key = self.label.key
        with self._database.read() as session:
            address = deliveries.address(session, key)
            delivery = deliveries.first_waiting(session, key)
        if not address or not delivery or not self._is_free(address.lease):
            return False
        lease, wanted = secrets.token_hex(8), self._wants(delivery)
        with self._database.write() as session:
            first = deliveries.first_waiting(session, key)
            if not first or first.number != delivery.number:
                return True
            if wanted is None:
                self._report_damage(session)
            if not wanted:
                deliveries.remove(session, delivery)
                return True
            if not deliveries.pass_lease(session, key, address.lease, lease):
                return False
        self._lease = lease
        self.idle.clear()
        sending = in_background(lambda: self._send(delivery))
        self._attempt = delivery, sending, monotonic() + self._channel.seconds
        return True

    def _is_free(self, lease: str | None) -> bool:
        if lease in (None, self._lease):
            return True
        if lease != self._watched[0]:
            self._watched = lease, monotonic()
        return monotonic() - self._watched[1] >= LEASE_SECONDS

    def _wants(self, delivery: DeliveryRow) -> bool | None:
        """None if it is damaged. No receiver would take it, and it would hold up the rest."""
        with suppress(ValueError, LookupError, TypeError):
            if deliveries.is_intact(delivery):
                return self._channel.wants(delivery)
        return None

    def _report_damage(self, session: Session) -> None:
        log.error("damaged announcement skipped", address=self.label.name)
        message = (
            f"an announcement for {self.label.name} was damaged, and is skipped; "
            "the API's `versions?after=N` has every version"
        )
        record_incident(session, Fault(FaultKind.DELIVERY_FAILING, None, message))

    def _send(self, delivery: DeliveryRow) -> None:
        self._abandoned = [one for one in self._abandoned if not one.done()]
        if len(self._abandoned) >= _MOST_ABANDONED:
            raise DeliveryError(NO_ANSWER)
        try:
            self._channel.send(delivery)
        except DeliveryError:
            raise
        except Exception as error:  # its words and its traceback may hold the URL
            cause = f"sending fails with {type(error).__name__}"
            raise DeliveryError(Diagnosis(cause, "check the URL and the receiver")) from None

    def _follow(self, delivery: DeliveryRow, sending: Future[None], deadline: float) -> None:
        """Wait a little for the attempt, and then renew the lease or record how it ended."""
        if wait([sending], min(LEASE_SECONDS / 4, deadline - monotonic())).done:
            self._record(delivery, sending.exception())
        elif monotonic() >= deadline:
            self._record(delivery, DeliveryError(NO_ANSWER))
            self._abandoned.append(sending)
        else:
            lease = secrets.token_hex(8)
            with self._database.write() as session:
                deliveries.pass_lease(session, self.label.key, self._lease, lease)
            self._lease = lease

    def _record(self, delivery: DeliveryRow, error: BaseException | None) -> None:
        key, failure = self.label.key, str(error) if error else None
        taken = error is None or isinstance(error, PartialDeliveryError)
        with self._database.write() as session:
            address = deliveries.address(session, key)
            before = address and address.failure
            if taken:
                deliveries.remove(session, delivery)
            if deliveries.pass_lease(session, key, self._lease, None):
                deliveries.set_failure(session, key, failure)
        self._attempt = None
        self.idle.set()
        if failure and failure != before:
            log.warning("delivery failing", address=self.label.name, reason=failure)
        elif before and not failure:
            log.info("delivery resumed", address=self.label.name)
        longer = min(max(FIRST_PAUSE_SECONDS, 2 * self._pause), self._channel.longest_pause)
        self._pause = 0 if taken else longer
        asked = error.retry_after if isinstance(error, DeliveryError) else 0
        self._resume_at = monotonic() + max(self._pause, asked)
