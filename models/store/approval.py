"""Under `rules.approval`: the search that is held back, and the reshuffle that it proposes."""

import re
from datetime import date
from typing import NamedTuple
from urllib.parse import quote

from sqlmodel import Session, col, select

from models.fields import Json
from models.replanning.prepare import Replan, Scope
from models.store import outbox, scenarios
from models.store.commit import ConflictError, Head, stored_scope
from models.store.scenarios import Scenario, Unsaved
from models.store.tables import PlanRow
from models.store.versions import plan_row

NAME_PREFIX = "reshuffle-"


class Review(NamedTuple):
    """How a plan's approval stands."""

    waiting: Scenario | None
    searching: bool  # then the one that waits is out of date


def review_of(session: Session, name: str, today: date) -> Review:
    row = plan_row(session, name)
    if not row.held_search:
        return Review(None, searching=False)
    return Review(scenarios.waiting(session, name), row.reviewed != _mark(row.newest, today))


def hold_back(
    session: Session, row: PlanRow, replan: Replan, owed: Scope | None, *, changed: bool
) -> None:
    """Add a replan's search to the next review. Call it before its version is added."""
    earlier, scope = stored_scope(row.held_search), replan.scope.joined(owed or Scope())
    if replan.restored:
        # If the undone event alone asked for the review, there is nothing left to ask.
        if earlier and not earlier.full and earlier.since == row.newest - 1:
            row.held_search = None
            scenarios.remove_all(session, row.name, "approval")
    # Work beyond the horizon belongs to no group, and may have to be fetched.
    elif scope.groups or (changed and replan.draft.has_held_work):
        scope = scope.joined(earlier or Scope()).joined(Scope(since=row.newest))
        row.held_search, row.reviewed = scope.model_dump_json(), None


def plans_due_review(session: Session, today: date) -> list[str]:
    """Those with a held search that was not made on their newest version today."""
    held = select(PlanRow.name, PlanRow.newest, PlanRow.reviewed).where(
        col(PlanRow.held_search).is_not(None)
    )
    return [name for name, newest, mark in session.exec(held) if mark != _mark(newest, today)]


def _mark(version: int, day: date) -> str:
    return f"{version} {day}"


def is_covered(row: PlanRow, scenario: Scenario) -> bool:
    """Whether this scenario came of all that is held back."""
    return row.reviewed == _mark(row.newest, scenario.as_of) and row.newest == scenario.version


def free_name(session: Session, head: Head) -> str:
    """Each working has a name of its own, so that nobody accepts what they have not seen."""
    first = f"{NAME_PREFIX}{head.version.number}"
    names = [one.name for one in scenarios.list_scenarios(session, head.plan.name)]
    found = (re.fullmatch(rf"{first}(?:-([0-9]{{1,9}}))?", name) for name in names)
    last = max((int(match[1] or 1) for match in found if match), default=0)
    return f"{first}-{last + 1}" if last else first


def conclude_review(session: Session, head: Head, day: date, found: Unsaved | None) -> PlanRow:
    """Let a reshuffle wait in the place of the last, or end the wait if none is worth it.

    It leaves the revision alone, so that no event's replan can lose to a review.
    """
    row, mark = plan_row(session, head.plan.name), _mark(head.version.number, day)
    if row.revision != head.revision or row.reviewed == mark:
        raise ConflictError(row.name)
    earlier = scenarios.waiting(session, row.name)
    scenarios.remove_all(session, row.name, "approval")
    row.reviewed = mark
    if found:
        scenarios.save(session, found)
        id = f"{row.name}/scenario/{found.scenario.id}"
        outbox.propose(session, row.name, id, announcement(found.scenario, earlier))
    else:
        row.held_search = None
    return row


def announcement(scenario: Scenario, earlier: Scenario | None) -> Json:
    plan, name = (quote(text, safe="") for text in (scenario.plan, scenario.name))
    return scenario.to_json(scenario.version, scenario.as_of) | {
        "again": earlier is not None and not _is_news(scenario, earlier),
        "path": f"/plans/{plan}/scenarios/{name}",
    }


def _is_news(scenario: Scenario, earlier: Scenario) -> bool:
    """Whether it concerns a vessel that the earlier one left alone."""
    told = {one.vessel for one in earlier.impact.vessels}
    return any(one.vessel not in told for one in scenario.impact.vessels)
