"""Follows a tried version into the plans that wait on it, as its `link.moved` events would."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

from daemon.replanning.replanner import Replanner
from models.errors import InputError
from models.events.envelope import Event
from models.explain.impact import Impact, impact_of
from models.service_errors import DamagedError
from models.store import commit, links
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.scenarios import LinkedPlan
from models.store.versions import get_version
from workers.transport import Priority


def try_links(
    database: Database, replanner: Replanner, head: Head, result: NewVersion
) -> Iterator[LinkedPlan]:
    """Each plan is tried once, after all that it waits on."""
    name = head.plan.name
    with database.read() as session:
        below = {one: links.dependants(session, one) for one in links.dependants(session, name)}
    moves: dict[str, list[Event]] = defaultdict(list)

    def pass_on(upstream: Head, new: NewVersion) -> None:
        number, now = upstream.version.number + 1, datetime.now(UTC)
        with database.read() as session:
            for one in links.moves_after(session, new.plan, new.horizon, number, new.cause.summary):
                moves[one["subject"]].append(Event.model_validate(one).arrived(now))

    pass_on(head, result)
    for plan in sorted(below.keys() - {name}, key=lambda one: (-len(below[one]), one)):
        events = moves[plan]
        try:
            with database.read() as session:
                version = get_version(session, plan)
                own = commit.read_head(session, plan) if events else None
            tried = replanner.propose(own, events, below[plan], Priority.WHAT_IF) if own else None
        except (InputError, DamagedError) as error:
            yield LinkedPlan(plan=plan, releases=len(events), summary=f"not tried: {error}")
            continue
        new = tried.version if tried else None
        impact = impact_of(own.plan, new.plan, new.horizon) if own and new else None
        yield LinkedPlan(
            plan=plan,
            version=version.number,
            releases=len(events),
            score={"from": version.score, "to": new.score.to_json() if new else version.score},
            impact=impact,
            summary=_words(len(events), impact),
        )
        if own and new:
            pass_on(own, new)


def _words(releases: int, impact: Impact | None) -> str:
    if impact is None:
        return "no linked release moves"
    moved = "1 release moves" if releases == 1 else f"{releases} releases move"
    losing = [well for well in impact.wells if well.days > 0]
    if not losing:
        return f"{moved}, and no well loses a day"
    more = [f"{len(losing) - 1} more wells lose days"] if losing[2:] else []
    return "; ".join([moved, *(well.words() for well in losing[: 2 - len(more)]), *more])
