"""What the routes may ask of the daemon."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Path, Request

from daemon.connections import current_horizon
from daemon.forecasting.forecaster import Forecaster
from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.replanning.what_if import Trial, try_events
from daemon.settings import Settings
from models.days import Horizon
from models.events.envelope import Event, parse_event
from models.fields import Json
from models.store import inbox, ledger_backfill
from models.store.database import Database
from models.store.permissions import require_allowed
from models.store.tables import EventRow
from models.users import Role, User

# What-ifs take turns, so that they can tie up neither the workers nor the server's threads.
_TRIALS_AT_ONCE = 4
_CATCH_UP_SECONDS = 2.0


@dataclass(frozen=True)
class Backend:
    """The parts of the daemon that the routes use."""

    settings: Settings
    database: Database
    replanner: Replanner
    metrics: Metrics
    wake: Callable[[], None]
    status: Callable[[], Json]
    forecaster: Forecaster
    _what_if_slots: threading.Semaphore = field(
        default_factory=lambda: threading.Semaphore(_TRIALS_AT_ONCE)
    )
    _what_if_lock: threading.Lock = field(default_factory=threading.Lock)

    def horizon(self) -> Horizon:
        return current_horizon(self.database, self.settings)

    def record(self, bodies: Sequence[bytes], user: User) -> list[EventRow]:
        """Events go straight into SQL, so they are safe even while Redis is away.

        Raises ForbiddenError, and records none, if any is not the user's to send.
        """
        events = [] if user.may(Role.PLANNER) else list(map(parse_event, bodies))
        with self.database.write() as session:
            require_allowed(session, user, events)
            rows = inbox.record(session, [inbox.Arrival(body, author=user.name) for body in bodies])
        self.metrics.count_outcomes(rows)
        self.wake()
        return rows

    def catch_up_ledgers(self, name: str) -> None:
        """A short history of an older release need not wait for the daemon's own turn."""
        ledger_backfill.catch_up(self.database, name, _CATCH_UP_SECONDS)

    def what_if(self, name: str, events: Sequence[Event]) -> Trial:
        with self.trial_turn():
            return try_events(self.database, self.replanner, name, events)

    @contextmanager
    def trial_turn(self) -> Iterator[None]:
        if not self._what_if_slots.acquire(blocking=False):
            detail = "other what-ifs are waiting; try again in a few seconds"
            raise HTTPException(429, detail, {"Retry-After": "2"})
        try:
            with self._what_if_lock:
                yield
        finally:
            self._what_if_slots.release()


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _plan_name(name: Annotated[str, Path(description="A plan.", examples=["demo"])]) -> str:
    """The middleware leaves `/` and `%` encoded within a segment, so a name may hold them."""
    return unquote(name)


async def _well_name(well: Annotated[str, Path(description="A well.", examples=["W1"])]) -> str:
    return unquote(well)


async def _vessel_name(
    vessel: Annotated[str, Path(description="A vessel.", examples=["V1"])],
) -> str:
    return unquote(vessel)


Service = Annotated[Backend, Depends(_backend)]
PlanName = Annotated[str, Depends(_plan_name)]
WellName = Annotated[str, Depends(_well_name)]
VesselName = Annotated[str, Depends(_vessel_name)]
