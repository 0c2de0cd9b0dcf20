"""Works out what follows from a plan once, however many steps of a replan or a page ask."""

import weakref
from collections.abc import Callable
from typing import Generic, TypeVar

from models.days import Horizon
from models.plan import Plan

T = TypeVar("T")


class PlanCache(Generic[T]):
    """Keeps each plan's last result for as long as the plan lives. No result may hold its plan."""

    def __init__(self) -> None:
        # By the plan's identity: a plan never changes, and hashing it would take long.
        self._last: dict[int, tuple[Horizon | None, T]] = {}

    def get(self, plan: Plan, horizon: Horizon | None, work_out: Callable[[], T]) -> T:
        """A result that holds on every day has no horizon."""
        last = self._last.get(id(plan))
        if last is None:
            weakref.finalize(plan, self._last.pop, id(plan), None).atexit = False
        if last is None or last[0] != horizon:
            last = self._last[id(plan)] = horizon, work_out()
        return last[1]
