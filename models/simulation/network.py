"""A schedule in its present order, as steps that wait for one another: what a simulation times.

Both kinds of plan reduce to this. Days are ordinals, and an `end` is the first day after a step.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from models.days import Calendar, first_day
from models.distributions import Distribution
from models.plan import Activity, Plan
from models.risks import Risks

Key = tuple[str, str]  # what a step is, such as ("work", "A1") or ("well", "W3")
Stretch = tuple[int, int]


class Wait(NamedTuple):
    """A step starts, or ends, at least `lag` days after another's end or start."""

    step: Key
    lag: int = 0
    from_start: bool = False
    to_end: bool = False


class Draw(NamedTuple):
    """The real days of a step, which are more than it has `worked` before the as-of day."""

    activity: str
    days: Distribution
    worked: int


@dataclass(slots=True)
class Step:
    """Work, loading or sailing; or with no days and no vessel, the end of all it waits for."""

    planned: Stretch
    earliest: int
    days: int = 0  # as planned
    vessel: str | None = None  # whose outages pause it
    draw: Draw | None = None  # without one, it takes its planned days
    waits: Sequence[Wait] = ()
    released_by: Sequence[Activity] = ()  # it waits for their own and their linked releases
    # It may start only where its planned days avoid the vessel's stops. Once begun, they pause it.
    at_stops: Literal["avoids", "pauses", "goes on"] = "pauses"
    setup: int = 0  # certain days that come first, as those of loading


class Outages(NamedTuple):
    """What is known of a vessel's downtime. Each list is sorted, and its stretches lie apart."""

    pauses: Sequence[Stretch]
    stops: Sequence[Stretch] = ()


@dataclass
class Network:
    """The steps of a plan on an as-of day. A kind's `network.py` adds them."""

    plan: Plan
    today: int
    outages: dict[str, Outages] = field(default_factory=dict)
    steps: dict[Key, Step] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._risks = Risks(self.plan)

    def add(self, key: Key, step: Step) -> Wait:
        self.steps[key] = step
        return Wait(key)

    def settle(self, key: Key, start: int, end: int) -> Wait:
        """Add a step whose days are certain."""
        return self.add(key, Step((start, end), start, end - start))

    def day(self, day: int) -> Wait:
        return self.settle(("day", str(day)), day, day)

    def join(self, key: Key, waits: Sequence[Wait]) -> None:
        """Add the end of all these steps, if there are any."""
        if waits:
            end = max(self.steps[wait.step].planned[1] for wait in waits)
            self.add(key, Step((end, end), 0, waits=waits))

    def draw(self, activity: Activity, vessel: str | None, days: int, worked: int = 0) -> Draw:
        return Draw(activity.id, self._risks.real_days(activity, vessel, days), worked)

    def remainder(
        self, activity: Activity, vessel: str, days: int, calendar: Calendar, end: int
    ) -> Step:
        """The rest of work whose progress was reported. The days reported left are its median."""
        since, left = first_day(activity.progress_on), activity.remaining_days or 0
        whole = self._risks.real_days(activity, vessel, days)
        worked = calendar.working_days(since, self.today)
        draw = Draw(activity.id, whole.scaled(left / whole.median), worked)
        return Step((since, end), since, left, vessel, draw)

    def in_order(self, wanted: Iterable[Key]) -> dict[Key, Step]:
        """These steps and all that lead to them, each after those that it waits for.

        A lead can close a circle with a vessel's order. It then holds as it was planned.
        """
        needed = self._leading_to(wanted)
        followers, unmet = defaultdict(list), {}
        for key, step in needed.items():
            unmet[key] = len(step.waits)
            for wait in step.waits:
                followers[wait.step].append(key)
        free = [key for key, count in unmet.items() if not count]
        by_start = [(step.planned, key) for key, step in needed.items()]
        heapq.heapify(by_start)
        ordered: dict[Key, Step] = {}
        while free or by_start:
            key = free.pop() if free else heapq.heappop(by_start)[1]
            if key in ordered:
                continue
            if unmet[key]:
                step = needed[key]
                step.waits = [w if w.step in ordered else self._as_planned(w) for w in step.waits]
                ordered |= {wait.step: self.steps[wait.step] for wait in step.waits}
            ordered[key] = needed[key]
            for follower in followers[key]:
                unmet[follower] -= 1
                if not unmet[follower]:
                    free.append(follower)
        return ordered

    def _leading_to(self, wanted: Iterable[Key]) -> dict[Key, Step]:
        found, front = {}, list(wanted)
        while front:
            if (key := front.pop()) not in found:
                found[key] = self.steps[key]
                front += (wait.step for wait in found[key].waits)
        return found

    def _as_planned(self, wait: Wait) -> Wait:
        day = self.steps[wait.step].planned[not wait.from_start]
        return wait._replace(step=self.day(day).step)
