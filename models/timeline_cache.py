"""Works a plan's timeline out once, however many steps of a replan or a page ask for it."""

import weakref
from collections.abc import Callable

from models.days import Horizon
from models.plan import Plan
from models.timeline import Timeline

# By the plan's identity: a plan never changes, and hashing it would take as long as the work.
_LAST: dict[int, Timeline] = {}


def remembered(plan: Plan, horizon: Horizon, work_out: Callable[[], Timeline]) -> Timeline:
    """The last timeline of each plan is kept for as long as the plan lives."""
    timeline = _LAST.get(id(plan))
    if timeline is None:
        weakref.finalize(plan, _LAST.pop, id(plan), None)
    if timeline is None or timeline.horizon != horizon:
        timeline = _LAST[id(plan)] = work_out()
    return timeline
