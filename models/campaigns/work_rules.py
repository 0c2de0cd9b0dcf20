"""How long a campaign's work takes and what it waits for, as laying out the past asks it."""

from collections.abc import Iterator, Sequence

from models.campaigns.facts import PlanFacts
from models.days import Calendar, first_day
from models.history.work_rules import Wait


class CampaignWorkRules:
    """The `WorkRules` of a campaign. It turns the facts' own days into ordinals."""

    wells_are_exclusive = True

    def __init__(self, facts: PlanFacts) -> None:
        self._facts, self._zero = facts, facts.day_zero
        self._calendars = {name: Calendar(vessel.outages) for name, vessel in facts.vessels.items()}

    def calendar(self, vessel: str) -> Calendar:
        return self._calendars[vessel]

    def first_day(self, vessel: str) -> int:
        return self._zero + self._facts.first_day(vessel)

    def days(self, name: str, vessel: str) -> int:
        return self._facts.days(name, vessel)

    def setup_days(self, names: Sequence[str]) -> int | None:
        return None

    def time(
        self, vessel: str, names: Sequence[str], start: int, setup: int | None
    ) -> tuple[Sequence[int], int]:
        end = self._zero + self._facts.as_history(names[0], vessel, start - self._zero).end
        return (end,), end

    def travel_days(self, vessel: str, previous: str, name: str) -> int:
        facts = self._facts
        return facts.travel.days(
            facts.places[previous], facts.places[name], facts.vessels[vessel].speed
        )

    def arrival(self, vessel: str, free: int, previous: str, name: str) -> int:
        return self._zero + self._facts.arrival(vessel, free - self._zero, previous, name)

    def release(self, name: str, vessel: str) -> int:
        floors = self._facts.off_vessel.floors
        days = (
            self._zero + floors[wait.activity][not wait.from_start] + wait.lag
            for wait in self._links(name, vessel)
            if wait.activity in floors
        )
        return max([first_day(self._facts.activities[name].released_on), *days])

    def waits(self, name: str, vessel: str) -> Sequence[Wait]:
        return [one for one in self._links(name, vessel) if one.activity in self._facts.activities]

    def _links(self, name: str, vessel: str) -> Iterator[Wait]:
        """A link to the activity's end holds its start back by that much less than its days."""
        for link in self._facts.activities[name].after:
            own = self.days(name, vessel) if link.to == "end" else 0
            yield Wait(link.activity, link.lag - own, link.from_ == "start")
