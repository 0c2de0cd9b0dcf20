"""Events for tests."""

from datetime import UTC, datetime, timedelta

from models.days import Horizon
from models.events.envelope import Event, new_event
from models.replanning.prepare import Context, prepare
from tests.support.plans import TODAY

NOON = datetime(2027, 3, 10, 12, tzinfo=UTC)


def event(kind, plan="small", *, id=None, hour=None, **data):
    """An event as JSON. `from_` stands for `from`, and `hour` gives it a time."""
    data = {key.rstrip("_"): value for key, value in data.items()}
    time = {} if hour is None else {"time": (NOON + timedelta(hours=hour)).isoformat()}
    return new_event(kind, plan, data, source="tests", id=id) | time


def delay(days=1, plan="example", **more):
    """An event for the worked example whose effects add up, so that a double would show."""
    return event("activity.delayed", plan, activity="A2", days=days, **more)


def replan(plan, *events, today=TODAY, days=90, **context):
    """Apply events and repair, with no search."""
    arrived = [Event.model_validate(one).arrived(NOON) for one in events]
    return prepare(
        plan, arrived, Horizon(today, days), Context(**{k: v for k, v in context.items() if v})
    )


def after(plan, *events, **options):
    """The repaired plan after events that must all be applied."""
    work = replan(plan, *events, **options)
    assert [(v.outcome, v.reason) for v in work.verdicts if v.outcome != "applied"] == []
    return work.draft.repaired.plan
