"""Works out the postings of versions that an earlier release stored without them."""

import math
import time
from collections import defaultdict
from contextlib import suppress
from functools import cached_property

from sqlmodel import Session, col, func, select

from models.errors import InputError
from models.events.outcomes import Outcome
from models.events.requests import ReplanRequested
from models.events.retraction.log import LoggedEvent
from models.explain.attribution.reports import Reports
from models.explain.attribution.shares import shares_of
from models.explain.ledger import Attribution, well_dates
from models.plan import Plan
from models.registry import kind_of
from models.replanning.rollback import roll_back
from models.service_errors import DamagedError, ServiceError
from models.store import ledger
from models.store.database import Database
from models.store.digests import Digest
from models.store.event_log import StoredLog
from models.store.tables import DigestRow, PlanRow
from models.store.versions import Version, get_plan, get_version, plan_row


def plans_behind(session: Session) -> list[str]:
    """The plans with versions that are in no ledger yet."""
    recorded = select(func.count()).where(DigestRow.plan == PlanRow.name).scalar_subquery()
    return list(session.exec(select(PlanRow.name).where(recorded < PlanRow.newest)))


def take_turn(database: Database, behind: list[str], seconds: float) -> None:
    """Work on the first of these plans that does not fail. Then raise the error of any that did."""
    errors = []
    for name in behind:
        try:
            catch_up(database, name, seconds)
            break
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]


def catch_up(database: Database, name: str, seconds: float = math.inf) -> None:
    """Oldest first, for about so long. What is left, or cannot be written, shows as one row."""
    with database.read() as session:
        newest = plan_row(session, name).newest
        known = select(col(DigestRow.number)).where(DigestRow.plan == name)
        missing = sorted(set(range(1, newest + 1)) - set(session.exec(known)))
    history, deadline = _History(database, name, newest), time.monotonic() + seconds
    with suppress(ServiceError):
        for number in missing:
            history.record(number)
            if time.monotonic() > deadline:
                return


class _History:
    """One plan's stored versions and events."""

    def __init__(self, database: Database, name: str, newest: int) -> None:
        self._database, self._name = database, name
        self._log = StoredLog(database, name, newest)
        self._last: tuple[int, Plan] | None = None

    def record(self, number: int) -> None:
        found = None
        with suppress(DamagedError):
            found = self._work_out(number)
        with self._database.write() as session:
            if session.get(DigestRow, (self._name, number)):
                return  # another process was sooner
            if found:
                ledger.record(session, *found)
            else:
                session.add(DigestRow(plan=self._name, number=number))

    def _work_out(self, number: int) -> tuple[Version, Digest, Attribution | None]:
        old, known = None, None
        with suppress(InputError, DamagedError):
            old = self._plan(number - 1)
        with self._database.read() as session:
            version = get_version(session, self._name, number)
        plan = self._plan(number)
        if old and old.kind == plan.kind and version.cause.type in ("events", "search"):
            with suppress(InputError):
                known = self._attribution(version, old, plan)
        return version, Digest.of(kind_of(plan).timeline(plan, version.horizon)), known

    def _plan(self, number: int) -> Plan:
        if self._last is None or self._last[0] != number:
            with self._database.read() as session:
                self._last = number, get_plan(session, get_version(session, self._name, number))
        return self._last[1]

    def _attribution(self, version: Version, old: Plan, new: Plan) -> Attribution:
        """The repair was not stored. It is the older order of work under the newer facts."""
        # Events that changed nothing also name the version that was newest when they came.
        own = self._events[version.number][: version.cause.event_count or len(version.cause.events)]
        reports = Reports.of(own, self._log)
        shifted = undisturbed = kind_of(old).repair(old, version.horizon).repaired.plan
        if not version.search.groups:
            shifted = new
        elif reports.all:
            shifted = roll_back(new.but(baseline=old.baseline), old, version.horizon).plan
        full = any(isinstance(one.data, ReplanRequested) for one in own)
        shares = shares_of(undisturbed, shifted, reports, version.horizon)
        return Attribution(
            shares, well_dates(kind_of(new).timeline(shifted, version.horizon)), full
        )

    @cached_property
    def _events(self) -> dict[int | None, list[LoggedEvent]]:
        events = defaultdict(list)
        for one in self._log.events:
            if one.outcome is Outcome.APPLIED:
                events[one.version].append(one)
        return events
