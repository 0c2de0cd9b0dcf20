"""Scenarios: versions that are worked out and kept, but not published."""

import json
import secrets
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Any, Literal, get_type_hints

from pydantic import BaseModel, ConfigDict, TypeAdapter
from sqlalchemy.orm import defer
from sqlmodel import Session, col, delete, func, select

from models.days import Horizon
from models.errors import InputError, quote, unknown
from models.events.envelope import Event
from models.events.outcomes import Outcome, Verdict
from models.explain.impact import Impact, impact_of
from models.explain.savings import Savings
from models.fields import Json
from models.forecast import Chances
from models.plan import Plan
from models.registry import parse_plan
from models.store.commit import Head, NewVersion
from models.store.tables import ScenarioRow
from models.store.versions import Cause, NotFoundError, plan_row

MOST_SCENARIOS = 100  # of one plan
NAME_CHARACTERS = 80
_EVENTS_IN_SUMMARY = 3
_TRIALS_KEPT, _TRIAL_LIFE = 20, timedelta(days=1)

# A `trial` is a what-if that an open page shows. It is kept, unlisted, so that it can be accepted.
Origin = Literal["what-if", "option", "approval", "trial"]
Option = Literal["only-shift", "few-changes", "best"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ScenarioEvent(_Record):
    """An event of a scenario, and what would become of it."""

    document: Json
    outcome: Outcome
    reason: str | None
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, event: Event, verdict: Verdict) -> "ScenarioEvent":
        document = event.model_dump(mode="json", exclude_unset=True)
        return cls(document=document, **verdict.to_json())

    @property
    def event(self) -> Event:
        return Event.model_validate(self.document)

    def to_json(self) -> Json:
        keys = {key: self.document.get(key) for key in ("id", "source", "type", "data")}
        return keys | self.model_dump(mode="json", exclude={"document"})


class LinkedPlan(_Record):
    """What would follow in a plan that waits on the one that is tried."""

    plan: str
    releases: int  # that would move
    summary: str
    version: int | None = None  # on which it was tried; None if it could not be
    score: Json | None = None  # `from` and `to`
    impact: Impact | None = None  # if any release moves


class Scenario(_Record):
    """All of a scenario but its plan."""

    plan: str
    name: str
    id: str  # new each time that it is worked out
    origin: Origin
    option: Option | None = None
    family: str | None = None  # what the names of options that belong together begin with
    created_at: datetime
    author: str | None = None
    note: str | None = None
    version: int  # on which it was worked out
    base_score: Json
    as_of: date
    summary: str
    events: tuple[ScenarioEvent, ...]
    result: Json  # the fields of its `NewVersion`
    impact: Impact
    linked: tuple[LinkedPlan, ...] = ()
    risk: Chances | None = None  # if a worker answered

    @property
    def score(self) -> Json:
        return self._score("score")

    @property
    def repaired(self) -> Json:
        return self._score("repaired")

    @property
    def savings(self) -> Savings | None:
        return Savings(**self.result["savings"]) if self.result["savings"] else None

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.as_of, self.result["horizon"]["days"])

    @property
    def degraded(self) -> bool:
        return bool(self.result["degraded"])

    def stale(self, newest: int, today: date) -> str | None:
        """Why it can no longer be accepted as it is, if it cannot."""
        if newest != self.version:
            return f"it was worked out on version {self.version}, and the newest is {newest}"
        if today != self.as_of:
            return f"it was worked out on {self.as_of}, and today is {today}"
        return None

    def to_json(self, newest: int, today: date) -> Json:
        plain = {"plan", "name", "id", "origin", "option", "author", "note", "as_of", "summary"}
        savings, stale = self.savings, self.stale(newest, today)
        return self.model_dump(mode="json", include=plain | {"impact", "linked", "risk"}) | {
            "created_at": self.created_at.isoformat(),
            "from": self.version,
            "stale": stale is not None,
            "stale_reason": stale,
            "events": [event.to_json() for event in self.events],
            "score": {"from": self.base_score, "repaired": self.repaired, "to": self.score},
            "savings": savings.model_dump(mode="json") if savings else None,
            "degraded": self.degraded,
        }

    def _score(self, key: str) -> Json:
        score: Json = _adapters()[key].validate_python(self.result[key]).to_json()
        return score


@dataclass(frozen=True)
class Unsaved:
    """A scenario with its packed plan. Making one takes time, so it is done outside the lock."""

    scenario: Scenario
    document: bytes

    @classmethod
    def of(
        cls,
        head: Head,
        new: NewVersion,
        outcomes: Iterable[tuple[Event, Verdict]],
        **keys: Any,
    ) -> "Unsaved":
        result = {
            key: adapter.dump_python(getattr(new, key), mode="json")
            for key, adapter in _adapters().items()
        }
        known = {
            "plan": head.plan.name,
            "id": secrets.token_hex(8),
            "created_at": datetime.now(UTC),
            "version": head.version.number,
            "base_score": head.version.score,
            "as_of": new.horizon.as_of,
            "summary": _summary(new.cause),
            "events": tuple(ScenarioEvent.of(*outcome) for outcome in outcomes),
            "result": result,
            "impact": impact_of(head.plan, new.plan, new.horizon),
        }
        return cls(Scenario(**known | keys), new.document)


def _summary(cause: Cause) -> str:
    named = [event.summary for event in cause.events[:_EVENTS_IN_SUMMARY]]
    more = [f"and {cause.event_count - len(named)} more"] * (cause.event_count > len(named))
    return "; ".join(named + more)


@cache
def _adapters() -> dict[str, TypeAdapter[Any]]:
    """Whatever a `NewVersion` is made of is kept, so an accepted version lacks nothing."""
    types = get_type_hints(NewVersion)
    names = (one.name for one in fields(NewVersion) if one.init and one.name != "plan")
    return {name: TypeAdapter(types[name]) for name in names}


def valid_name(name: str) -> str:
    name = name.strip()
    if not name.strip(".") or len(name) > NAME_CHARACTERS or not name.isprintable():
        raise InputError(
            f"a scenario's name must be 1 to {NAME_CHARACTERS} printable characters, "
            f"and more than dots, not {quote(name)}"
        )
    return name


def save(session: Session, unsaved: Unsaved) -> Scenario:
    """Keep a scenario, in the place of one with the same name."""
    scenario = unsaved.scenario
    own = col(ScenarioRow.plan) == scenario.plan
    remove(session, scenario.plan, [scenario.name])
    if scenario.origin == "trial":
        _forget_old_trials(session, scenario.plan)
    elif scenario.origin != "approval":
        listed = select(func.count()).where(own, ScenarioRow.origin != "trial")
        if session.exec(listed).one() >= MOST_SCENARIOS:
            raise InputError(
                f"{scenario.plan} has {MOST_SCENARIOS} scenarios; "
                "`tieback scenarios --remove` makes room"
            )
    session.add(
        ScenarioRow(
            plan=scenario.plan,
            name=scenario.name,
            origin=scenario.origin,
            created_at=scenario.created_at,
            details=scenario.model_dump(mode="json"),
            document=unsaved.document,
        )
    )
    session.flush()
    return scenario


def _forget_old_trials(session: Session, plan: str) -> None:
    trials = select(ScenarioRow.name, ScenarioRow.created_at).where(
        ScenarioRow.plan == plan, ScenarioRow.origin == "trial"
    )
    found = session.exec(trials.order_by(col(ScenarioRow.created_at).desc()))
    expiry = datetime.now(UTC) - _TRIAL_LIFE
    old = [name for n, (name, at) in enumerate(found, 1) if n >= _TRIALS_KEPT or at < expiry]
    remove(session, plan, old)


def with_document(session: Session, scenario: Scenario) -> Unsaved:
    return Unsaved(scenario, session.get_one(ScenarioRow, (scenario.plan, scenario.name)).document)


def rename(session: Session, scenario: Scenario, **changes: object) -> Scenario:
    """Keep the very same schedule under another name or origin."""
    document = with_document(session, scenario).document
    remove(session, scenario.plan, [scenario.name])
    return save(session, Unsaved(scenario.model_copy(update=changes), document))


def remove(session: Session, plan: str, names: Iterable[str]) -> None:
    named = col(ScenarioRow.plan) == plan, col(ScenarioRow.name).in_(list(names))
    session.exec(delete(ScenarioRow).where(*named))


def remove_all(session: Session, plan: str, origin: Origin) -> None:
    own = col(ScenarioRow.plan) == plan, col(ScenarioRow.origin) == origin
    session.exec(delete(ScenarioRow).where(*own))


def list_scenarios(session: Session, plan: str, origin: Origin | None = None) -> list[Scenario]:
    """Oldest first. One that is damaged is left out; `verify` names it."""
    plan_row(session, plan)
    wanted = ScenarioRow.origin == origin if origin else ScenarioRow.origin != "trial"
    rows = select(ScenarioRow).where(ScenarioRow.plan == plan, wanted)
    rows = rows.options(defer(ScenarioRow.document))  # type: ignore[arg-type]
    found = []
    for row in session.exec(rows.order_by(col(ScenarioRow.created_at), col(ScenarioRow.name))):
        with suppress(ValueError):
            found.append(_read(row))
    return found


def _read(row: ScenarioRow) -> Scenario:
    """Raises ValueError if it is damaged."""
    scenario = Scenario.model_validate(row.details)
    for key in ("horizon", "repaired", "score", "savings", "degraded"):  # which every list shows
        _adapters()[key].validate_python(scenario.result.get(key, ...))
    return scenario


def waiting(session: Session, plan: str) -> Scenario | None:
    """The reshuffle that waits for approval, if there is one."""
    return next(iter(list_scenarios(session, plan, "approval")), None)


def fellows(session: Session, scenario: Scenario) -> list[Scenario]:
    """The other options that were made with this one."""
    options = list_scenarios(session, scenario.plan, "option") if scenario.option else []
    return [one for one in options if one.family == scenario.family and one.name != scenario.name]


def plans_waiting(session: Session) -> set[str]:
    return set(session.exec(select(ScenarioRow.plan).where(ScenarioRow.origin == "approval")))


def find_scenario(session: Session, plan: str, name: str) -> Scenario | None:
    plan_row(session, plan)
    row = session.get(ScenarioRow, (plan, name)) if name.isprintable() else None
    try:
        return _read(row) if row else None
    except ValueError:
        raise _damaged(plan, name) from None


def get_scenario(session: Session, plan: str, name: str) -> Scenario:
    if scenario := find_scenario(session, plan, name):
        return scenario
    raise not_found(session, plan, name)


def origin_of(session: Session, plan: str, name: str) -> str:
    plan_row(session, plan)
    if name.isprintable() and (row := session.get(ScenarioRow, (plan, name))):
        return row.origin
    raise not_found(session, plan, name)


def is_intact(session: Session, plan: str, name: str) -> bool:
    with suppress(InputError):
        plan_of(session, get_scenario(session, plan, name))
        return True
    return False


def not_found(session: Session, plan: str, name: str) -> NotFoundError:
    names = [one.name for one in list_scenarios(session, plan)]
    return NotFoundError(unknown("scenario", name, names))


def plan_of(session: Session, scenario: Scenario) -> Plan:
    row = session.get_one(ScenarioRow, (scenario.plan, scenario.name))
    try:
        return parse_plan(json.loads(zlib.decompress(row.document)))
    except (ValueError, TypeError, InputError, zlib.error):
        raise _damaged(scenario.plan, scenario.name) from None


def version_of(scenario: Scenario, plan: Plan, cause: Cause) -> NewVersion:
    """The version that accepting it makes."""
    kept = (key for key in _adapters() if key in scenario.result)
    values = {key: _adapters()[key].validate_python(scenario.result[key]) for key in kept}
    values |= {"plan": plan, "cause": cause}
    return NewVersion(**values)


def _damaged(plan: str, name: str) -> InputError:
    return InputError(
        f"scenario {quote(name)} of {plan} is damaged; `tieback scenarios --remove` removes it"
    )
