"""Milestones, and other activities that need no vessel.

Such an activity lies as early as its release and its links allow, so no search has to place it.
The rules see only the work on vessels, to which it passes on its links and its limits.
"""

from collections.abc import Mapping, Sequence
from datetime import date

from models import limits
from models.campaigns.calendar import Stretch
from models.campaigns.plan import CampaignActivity, CampaignPlan, LinkEnd
from models.errors import InputError

_MOST_LINKS = 2_000_000  # passed on, over the whole plan

# An activity starts at least so many days after each of these starts or ends of work on vessels.
Waits = dict[tuple[str, LinkEnd], int]


class OffVessel:
    """Reduces a plan to its work on vessels. Days count from the plan's start."""

    def __init__(self, plan: CampaignPlan) -> None:
        self._day_zero = plan.start.toordinal()
        self.activities = {a.id: a for a in plan.activities if a.is_off_vessel}
        self.work = {a.id: a for a in plan.activities if not a.is_off_vessel}
        self.floors: dict[str, Stretch] = {}  # its days if no work on a vessel held it back
        self.waits: dict[str, Waits] = {}
        self.via: dict[tuple[str, str], str] = {}  # by follower and predecessor of a passed link
        self.deadlines: dict[str, str] = {}  # work that has inherited one, and from which activity
        self._links = 0

    def pass_on(self, link_order: Sequence[str]) -> None:
        """Give `work` the links and limits. It also keeps its own link, which holds the floor."""
        for name in link_order:
            if name in self.activities:
                self._add(self.activities[name])
            elif any(link.activity in self.activities for link in self.work[name].after):
                self._pass_links_to(self.work[name])

    def _add(self, activity: CampaignActivity) -> None:
        days, waits = activity.fixed_days, Waits()
        start = max(0, self._day(activity.released_on)) if activity.released_on else 0
        if activity.finished_on:
            # What follows a milestone may start on the day that it was reached.
            start = self._day(activity.finished_on) + bool(days) - days
        for link in () if activity.finished_on else activity.after:
            lag = link.lag - days * (link.to == "end")
            if link.activity in self.activities:
                start = max(start, self.floors[link.activity][link.from_ == "end"] + lag)
            for key, passed in self._through(link.activity, link.from_).items():
                waits[key] = max(passed + lag, waits.get(key, passed + lag))
        self.floors[activity.id], self.waits[activity.id] = (start, start + days), waits
        self._pass_limits_back(activity, waits)

    def _through(self, name: str, side: LinkEnd) -> Mapping[tuple[str, LinkEnd], int]:
        """The start or end of an activity, in terms of the work on vessels."""
        if name not in self.activities:
            return {(name, side): 0}
        self._links += len(self.waits[name])
        if self._links > _MOST_LINKS:
            raise InputError(
                f"activities: over {_MOST_LINKS:,} links pass through activities that need no "
                "vessel; leave some of those out"
            )
        days = self.activities[name].fixed_days * (side == "end")
        return {key: lag + days for key, lag in self.waits[name].items()}

    def _pass_links_to(self, activity: CampaignActivity) -> None:
        links = list(activity.after)
        for link in (link for link in activity.after if link.activity in self.activities):
            for (name, side), lag in self._through(link.activity, link.from_).items():
                links.append(link.but(activity=name, from_=side, lag=lag + link.lag))
                self.via[activity.id, name] = link.activity
        self.work[activity.id] = activity.but(after=tuple(links))

    def _pass_limits_back(self, activity: CampaignActivity, waits: Waits) -> None:
        starts = [self._day(activity.latest_start)] if activity.latest_start else []
        if activity.deadline:
            starts.append(self._day(activity.deadline) + 1 - activity.fixed_days)
        for (name, side), lag in waits.items():
            work = self.work[name].but(opens_well=True) if activity.opens_well else self.work[name]
            if starts:
                key = "deadline" if side == "end" else "latest_start"
                limit = self._date(min(starts) - lag - (side == "end"))
                if limit < (getattr(work, key) or date.max):
                    work = work.but(**{key: limit})
                    self.deadlines |= {name: activity.id} if side == "end" else {}
            self.work[name] = work

    def _day(self, day: date) -> int:
        return day.toordinal() - self._day_zero

    def _date(self, day: int) -> date:
        first, last = limits.FIRST_DAY.toordinal(), limits.LAST_DAY.toordinal()
        return date.fromordinal(min(max(first, self._day_zero + day), last))
