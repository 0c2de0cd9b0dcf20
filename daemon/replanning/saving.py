"""Keeps what-ifs and options as scenarios, and works a stale one out again."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress

from sqlmodel import Session

from daemon.forecasting.chances import with_chances
from daemon.replanning.options import try_options
from daemon.replanning.replanner import Replanner
from daemon.replanning.what_if import RejectedEventError, Trial, try_events
from models.authors import Signature
from models.errors import InputError, UnavailableError, quote
from models.events.envelope import Event
from models.store import scenarios
from models.store.database import Database
from models.store.scenarios import Origin, Scenario, Unsaved

_STAND_IN_ID = re.compile(r"what-if-[0-9]+")
_NO_EVENTS = {
    "only-shift": "every vessel keeps its work and its order",
    "few-changes": "a reshuffle with few changes",
    "best": "the best reshuffle that was found",
}


def with_own_ids(events: Sequence[Event]) -> list[Event]:
    """A what-if numbers events that have no id. Facts carry those ids, so none may come twice."""
    mark = secrets.token_hex(3)
    return [
        event.model_copy(update={"id": f"what-if-{mark}-{number}"})
        if _STAND_IN_ID.fullmatch(event.id)
        else event
        for number, event in enumerate(events, 1)
    ]


def save_trial(
    database: Database, replanner: Replanner, trial: Trial, name: str, by: Signature
) -> Scenario:
    """It takes the place of a what-if with the same name."""
    unsaved = _unsaved_trial(trial, name, by, "what-if")
    return _save(database, *with_chances(database, replanner.transport, [unsaved]))


def keep_trial(database: Database, trial: Trial, by: Signature) -> Scenario | None:
    """Keep what a page shows, so that exactly that can be accepted. The page can do without."""
    with suppress(UnavailableError):
        return _save(
            database, _unsaved_trial(trial, f"what-if-{secrets.token_hex(4)}", by, "trial")
        )
    return None


def keep_as(
    database: Database, replanner: Replanner, plan: str, name: str, new_name: str
) -> Scenario:
    """Give a kept trial a name of the planner's, which no other scenario may have."""
    new_name = scenarios.valid_name(new_name)
    with database.read() as session:
        kept = scenarios.with_document(session, scenarios.get_scenario(session, plan, name))
    (kept,) = with_chances(database, replanner.transport, [kept])
    with database.write() as session:
        trial = scenarios.get_scenario(session, plan, name)
        if trial.origin != "trial":
            raise InputError(f"{quote(name)} is saved already")
        if scenarios.find_scenario(session, plan, new_name):
            raise InputError(f"there is a scenario {quote(new_name)} already; give another name")
        changes = {"name": new_name, "origin": "what-if", "risk": kept.scenario.risk}
        return scenarios.rename(session, trial, **changes)


def _unsaved_trial(trial: Trial, name: str, by: Signature, origin: Origin) -> Unsaved:
    unsaved = _unsaved(trial, by, name=scenarios.valid_name(name), origin=origin)
    if not trial.result.cause.events:
        reason = trial.outcomes[0][1].reason
        raise RejectedEventError(f"nothing was saved, since no event would be applied: {reason}")
    return unsaved


def _save(database: Database, unsaved: Unsaved) -> Scenario:
    with database.write() as session:
        _require_free(session, unsaved.scenario.plan, unsaved.scenario.name)
        return scenarios.save(session, unsaved)


def _require_free(session: Session, plan: str, name: str) -> None:
    if (waiting := scenarios.waiting(session, plan)) and waiting.name == name:
        raise InputError(f"{quote(name)} waits for approval; give this scenario another name")


def save_options(
    database: Database,
    replanner: Replanner,
    plan: str,
    events: Sequence[Event],
    by: Signature,
    family: str | None = None,
) -> list[Scenario]:
    """They take the place of the last options whose names begin with the same `family`."""
    prefix = f"{scenarios.valid_name(family)}-" if family else ""
    scenarios.valid_name(f"{prefix}few-changes")
    unsaved = []
    for option, trial in try_options(database, replanner, plan, events).items():
        words = {} if trial.result.cause.events else {"summary": _NO_EVENTS[option]}
        keys = {"origin": "option", "option": option, "family": family or None, **words}
        unsaved.append(_unsaved(trial, by, name=prefix + option, **keys))
    unsaved = with_chances(database, replanner.transport, unsaved)
    with database.write() as session:
        known = scenarios.list_scenarios(session, plan)
        old = {one.name for one in known if one.option and one.family == (family or None)}
        scenarios.remove(session, plan, old)
        taken = {one.name for one in known} - old
        return [scenarios.save(session, _named_apart(one, taken)) for one in unsaved]


def _named_apart(unsaved: Unsaved, taken: set[str]) -> Unsaved:
    name, number = unsaved.scenario.name, 1
    while name in taken:
        number += 1
        name = f"{unsaved.scenario.name}-{number}"
    return Unsaved(unsaved.scenario.model_copy(update={"name": name}), unsaved.document)


def refresh(
    database: Database, replanner: Replanner, plan: str, name: str, by: Signature
) -> list[Scenario]:
    """Work a scenario out again on the newest version. An option comes with its fellows."""
    with database.read() as session:
        old = scenarios.get_scenario(session, plan, name)
    if old.origin == "approval":
        raise InputError(
            f"the daemon itself works {quote(name)} out again, after each version and each day"
        )
    events, by = [one.event for one in old.events], Signature(by.author, by.note or old.note)
    if old.option:
        return save_options(database, replanner, plan, events, by, old.family)
    trial = try_events(database, replanner, plan, events)
    unsaved = _unsaved_trial(trial, name, by, old.origin)
    return [_save(database, *with_chances(database, replanner.transport, [unsaved]))]


def _unsaved(trial: Trial, by: Signature, **keys: object) -> Unsaved:
    for event, verdict in trial.rejected:
        raise RejectedEventError(
            f"nothing was saved, since event {event.id} would be rejected: {verdict.reason}"
        )
    signed = {"author": by.author, "note": by.note, "linked": tuple(trial.linked)}
    return Unsaved.of(trial.head, trial.result, trial.outcomes, **signed | keys)
