"""Puts what was learned into a plan. What was not learned stays as the plan states it."""

from collections.abc import Iterator

from models.errors import listed, refuse
from models.events.base import changed
from models.fields import Json
from models.learning.lessons import Lessons
from models.plan import Plan
from models.registry import kind_of


def changes_for(plan: Plan, lessons: Lessons) -> list[tuple[str, Json]]:
    """As events: each one's type, without the prefix, and its data."""
    rules = {"rules": {"uncertainty": lessons.uncertainty(plan)}}
    vessels = [("vessel.contracted", {"vessel": keys}) for keys in lessons.vessels(plan)]
    return [("rules.changed", rules), *vessels]


def with_lessons(plan: Plan, lessons: Lessons) -> Plan:
    own = {keys["id"]: keys for keys in lessons.vessels(plan)}
    plan = plan.but(
        rules=changed(plan.rules, {"uncertainty": lessons.uncertainty(plan)}, "rules"),
        vessels=tuple(changed(v, own.get(v.id, {}), "vessels") for v in plan.vessels),
    )
    refuse(kind_of(plan).problems(plan))
    return plan


def misfits(plan: Plan, lessons: Lessons) -> Iterator[str]:
    """Where the figures would do less in this plan than they seem to, or count twice."""
    learned = lessons.uncertainty(plan)
    rows, open_work = (
        learned.get("durations", ()),
        [a for a in plan.activities if not a.finished_on],
    )
    known = {row.get("type") for row in rows}
    unseen = sorted({activity.type or "" for activity in open_work if activity.type not in known})
    if rows and unseen and None not in known:
        yield (
            f"nothing is learned of the types {listed(unseen)} in {plan.name}, which keep the "
            "plan's own factors; --value 'Theirs=ours' renames a type of the table"
        )
    if lessons.durations and not lessons.durations.in_factors:
        yield (
            f"the source has no planned days, so forecasts of {plan.name} use these days in place "
            "of its own; a stored plan, or a column of planned days, gives factors on them"
        )
    labelled = {key for one in (*open_work, *plan.wells) for key in one.labels or ()}
    if missing := sorted({key for row in rows for key in row.get("where", ())} - labelled):
        yield f"no work in {plan.name} has the label {listed(missing)}, so it goes by type alone"
    stated = plan.rules.uncertainty
    doubled = any(v.breakdowns_per_year for v in plan.vessels) or (
        stated and any(stated.weather.shares)
    )
    if doubled and lessons.includes_downtime:
        yield (
            f"{plan.name} states weather or its vessels' own breakdowns, which the days of past "
            "work include already; remove them, or they count twice"
        )
