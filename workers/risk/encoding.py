"""A network as the kernels' tables."""

from collections.abc import Iterator, Mapping, Sequence
from heapq import merge
from typing import Literal, NamedTuple

import numpy as np

from models.days import first_day
from models.plan import Activity
from models.simulation.network import Key, Network, Step, Stretch
from workers.risk.kernels.drivers import WEATHER
from workers.risk.kernels.tables import (
    CALENDAR,
    CALENDAR_STATE,
    NONE,
    OUTAGE,
    RELEASE,
    STEP,
    WAIT,
    Downtime,
    Tables,
    Worlds,
)

_NO_OUTAGES = 0  # the calendar of what needs no vessel


class Cause(NamedTuple):
    """What may drive a date."""

    kind: Literal["activity", "vessel", "release", "link", "weather"]
    id: str | None


class _Calendars(NamedTuple):
    """The numbers of one vessel's calendars."""

    everything: int = _NO_OUTAGES
    stops: int = _NO_OUTAGES
    pauses: int = _NO_OUTAGES
    known_pauses: int = _NO_OUTAGES


class Encoding:
    """The steps that lead to some outputs. `links` numbers the sampled work of other plans."""

    def __init__(
        self, network: Network, outputs: Sequence[Key], links: Mapping[tuple[str, str], int]
    ) -> None:
        plan, self._today, self._links = network.plan, network.today, links
        ordered = network.in_order(outputs)
        self.numbers = {key: number for number, key in enumerate(ordered)}
        self.draws = [step.draw for step in ordered.values() if step.draw]
        self.causes = {Cause("weather", None): WEATHER}
        self.activities = {activity.id: n for n, activity in enumerate(plan.activities)}
        self._waits: list[tuple[int, ...]] = []
        self._releases: list[tuple[int, ...]] = []
        self._known: list[Stretch] = []
        self._calendars: list[tuple[int, ...]] = [(NONE, 0, 0)]
        self._of_vessel: dict[str | None, _Calendars] = {None: _Calendars()}
        for number, vessel in enumerate(plan.vessels):
            self._of_vessel[vessel.id] = self._add_calendars(number, *network.outages[vessel.id])
        self._columns = {draw.activity: column for column, draw in enumerate(self.draws)}
        rows = {key: row for row, key in enumerate(outputs)}
        steps = [self._step(step, rows.get(key, NONE)) for key, step in ordered.items()]
        self.tables = Tables(
            np.array(steps, STEP),
            np.array(self._waits, WAIT),
            np.array(self._releases, RELEASE),
            np.array(self._calendars, CALENDAR),
            np.array([(a - self._today, b - self._today) for a, b in self._known], OUTAGE),
        )

    def scratch(self, worlds: Worlds) -> Downtime:
        """Room for the outages of any one of these worlds."""
        calendars, days = self.tables.calendars, worlds.bad_weather.shape[1]
        is_sampled = calendars["vessel"] != NONE
        known = calendars["last_known"] - calendars["first_known"]
        sizes = known + is_sampled * worlds.breakdown_starts.shape[2] + 2
        states = np.zeros(len(calendars), CALENDAR_STATE)
        states["has_weather"] = is_sampled & (days > 0)
        states["first_outage"] = np.cumsum(sizes) - sizes
        fair_before, fair_days = np.empty((2, days + 1), np.int64)
        return Downtime(np.empty(sizes.sum(), OUTAGE), states, fair_before, fair_days)

    def _add_calendars(
        self, vessel: int, pauses: Sequence[Stretch], stops: Sequence[Stretch]
    ) -> _Calendars:
        def add(sampled: int, known: Sequence[Stretch]) -> int:
            self._calendars.append((sampled, len(self._known), len(self._known) + len(known)))
            self._known += known
            return len(self._calendars) - 1

        paused = add(vessel, pauses)
        if not stops:
            return _Calendars(everything=paused, pauses=paused)
        everything = add(vessel, list(merge(pauses, stops)))
        return _Calendars(everything, add(NONE, stops), paused, add(NONE, pauses))

    def _step(self, step: Step, output: int) -> tuple[int, ...]:
        calendars, first_wait = self._of_vessel[step.vessel], len(self._waits)
        first_release = len(self._releases)
        self._waits += [(self.numbers[wait.step], *wait[1:]) for wait in step.waits]
        self._releases += [row for one in step.released_by for row in self._releases_of(one)]
        return (
            step.earliest - self._today,
            step.setup,
            step.days,
            self._columns[step.draw.activity] if step.draw else NONE,
            calendars.pauses if step.at_stops == "goes on" else calendars.everything,
            calendars.stops if step.at_stops == "avoids" else NONE,
            calendars.pauses,
            calendars.known_pauses,
            first_wait,
            len(self._waits),
            first_release,
            len(self._releases),
            output,
            # A step with no draw, or no vessel, loses nothing on that account.
            self._cause(Cause("activity", step.draw.activity)) if step.draw else WEATHER,
            self._cause(Cause("vessel", step.vessel)) if step.vessel else WEATHER,
        )

    def _releases_of(self, activity: Activity) -> Iterator[tuple[int, ...]]:
        name, link = activity.id, activity.release_after
        if activity.release:
            day = first_day(activity.release) - self._today
            yield day, self.activities[name], NONE, self._cause(Cause("release", name))
        if link and (column := self._links.get((link.plan, link.activity))) is not None:
            yield link.lag, NONE, column, self._cause(Cause("link", name))
        elif activity.linked_release:
            yield first_day(activity.linked_release) - self._today, NONE, NONE, WEATHER

    def _cause(self, cause: Cause) -> int:
        return self.causes.setdefault(cause, len(self.causes))
