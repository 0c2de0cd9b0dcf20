"""What a preview shows of a load, and the token that ties any preview to its publication."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from sqlmodel import Session

from models.days import Horizon
from models.errors import InputError, OvertakenError, quote
from models.explain.diff import Diff, WellChange, diff
from models.fields import Json
from models.files.export import Export
from models.plan import Plan
from models.registry import kind_of
from models.report import Report
from models.service_errors import DamagedError
from models.store.database import Database
from models.store.exports import require_current
from models.store.tables import PlanRow
from models.store.versions import get_plan, get_version


def token_of(newest: int, horizon: Horizon, result: Plan) -> str:
    """Names the version that a preview was made on, and all that it showed."""
    shown = json.dumps([str(horizon.as_of), result.to_json()], sort_keys=True).encode()
    return f"{newest}-{hashlib.sha256(shown).hexdigest()[:8]}"


def newest_number(session: Session, name: str) -> int:
    """0 for a plan that is not stored yet."""
    row = session.get(PlanRow, name)
    return row.newest if row else 0


def require_same_version(seen: str, newest: int) -> None:
    number, dash, _ = seen.partition("-")
    if not (dash and number.isdecimal()):
        raise InputError(f"seen: must be what a preview gave, like 4-9f3a1c2e, not {quote(seen)}")
    if number != str(newest):
        raise OvertakenError(f"version {newest} came after the preview; look again")


def require_seen(seen: str, newest: int, horizon: Horizon, result: Plan) -> None:
    """Raises OvertakenError unless this is exactly what the preview showed."""
    require_same_version(seen, newest)
    if seen != token_of(newest, horizon, result):
        raise OvertakenError("the day, or what was sent, is not that of the preview; look again")


@dataclass(frozen=True)
class LoadPreview:
    """A plan that is not stored yet, beside the version that it would follow."""

    plan: Plan
    horizon: Horizon
    newest: int  # 0 for a new plan
    stored: Export | None  # that version, unless it is damaged
    repaired: Plan

    @cached_property
    def seen(self) -> str:
        return token_of(self.newest, self.horizon, self.plan)

    @cached_property
    def report(self) -> Report:
        return kind_of(self.plan).check(self.plan, self.horizon)

    @cached_property
    def diff(self) -> Diff | None:
        stored = self.stored
        return diff(stored.plan, stored.horizon, self.plan, self.horizon) if stored else None

    @cached_property
    def once_corrected(self) -> list[WellChange]:
        """The wells whose dates hold only while rules are broken."""
        if not self.report.broken:
            return []
        return list(diff(self.plan, self.horizon, self.repaired, self.horizon).wells)

    @property
    def unpinned_moves(self) -> list[str]:
        """Work that the file gives to another vessel, and that a replan may give back."""
        pinned = {a for e in self.plan.schedule if e.pinned or e.started for a in e.activities}
        moves = (one for one in self.diff.activities if one.change == "moved") if self.diff else ()
        today = self.horizon.as_of
        ahead = (one.activity for one in moves if one.after and one.after.start >= today)
        return [name for name in ahead if name not in pinned]

    def to_json(self) -> Json:
        return {
            "plan": self.plan.name,
            "from": self.newest or None,
            "as_of": str(self.horizon.as_of),
            "seen": self.seen,
            **self.report.to_json(),
            **(self.diff or Diff((), (), (), ())).to_json(),
            "once_corrected": [well.to_json() for well in self.once_corrected],
            "unpinned_moves": self.unpinned_moves,
        }


def preview_load(
    database: Database, plan: Plan, horizon: Horizon, *, force: bool = False
) -> LoadPreview:
    """Refuses all that a load would refuse."""
    repaired, stored = kind_of(plan).repair(plan, horizon).repaired.plan, None
    with database.read() as session:
        if not force:
            require_current(session, plan)
        if newest := newest_number(session, plan.name):
            with suppress(DamagedError):  # a load is the way to replace such a version
                version = get_version(session, plan.name)
                stored = Export(get_plan(session, version), version.horizon, version.number)
    return LoadPreview(plan, horizon, newest, stored, repaired)
