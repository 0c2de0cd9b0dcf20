"""A repaired campaign: gives out search problems, and judges the routes that come back."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from models.campaigns.build_problem import build_problem
from models.campaigns.check import broken_rules
from models.campaigns.cut import Cut
from models.campaigns.expected import ExpectedDays
from models.campaigns.expected_problem import add_moments
from models.campaigns.groups import groups_of
from models.campaigns.problem import CampaignProblem
from models.campaigns.repair import repair, settle, write
from models.campaigns.score import score
from models.campaigns.steadiness import add_charges, charges_of, late_day
from models.campaigns.timing import Timing, Visits
from models.kind import BrokenResultError, Candidate, Origins, Rank, Routes

_ABOUT_ORIGINS = {"origin", "origin_end", "notice_charge", "date_charge"}


class CampaignDraft:
    """The `Draft` of a campaign."""

    has_held_work = False

    def __init__(self, cut: Cut, origins: Origins) -> None:
        self._cut = settle(cut)
        self._origins = origins
        self._whole = build_problem(self._cut, origins)
        self._whole.move_cost = cut.facts.rules.move_cost
        self._charges = charges_of(self._cut)
        self.least_gain = self._charges.least_gain if self._charges else 0
        if self._charges:
            add_charges(self._whole, self._cut, self._charges)
        self._timing = Timing(self._whole)
        self._visits = repair(self._cut, self._timing)
        self._routes = self._timing.routes(self._visits)
        self._planned = self._candidate(self._recut(self._visits), self._visits)
        self._whole.fixed_total = self._fixed_total(self._timing, self._visits)
        add_moments(self._whole, self._cut)
        self._expected: dict[object, ExpectedDays] = {}

    @cached_property
    def repaired(self) -> Candidate:
        return self._with_expected(self._planned, self._visits)

    @cached_property
    def groups(self) -> list[str]:
        return list(self._vessels_by_group)

    @property
    def day_cost(self) -> float:
        return 1 if self._whole.objective == "makespan" else late_day(self._cut)

    def footprint(self, group: str) -> object:
        """Leaves out the rest of the plan, and outages and limits that lie beyond all work."""
        if group not in self._vessels_by_group:
            return None
        problem = self._part([group])
        reach = max(self._visits[activity.id].end for activity in problem.activities)
        for vessel in problem.vessels:
            vessel.pauses = [(down, min(up, reach)) for down, up in vessel.pauses if down < reach]
            vessel.stops = [(down, min(up, reach)) for down, up in vessel.stops if down < reach]
            vessel.until = None if vessel.until is None or vessel.until >= reach else vessel.until
        facts = [{k: v for k, v in a if k not in _ABOUT_ORIGINS} for a in problem.activities]
        if moments := problem.moments:
            facts = [fact | {"risks": moments.activities[fact["id"]]} for fact in facts]
        wells = [well.model_dump(exclude={"variance"}) for well in problem.wells]
        return problem.vessels, sorted(facts, key=lambda fact: fact["id"]), wells

    def problem(
        self, groups: Collection[str], *, move_cost: float, rivals: Collection[str] = ()
    ) -> CampaignProblem:
        problem = self._part(groups)
        problem.move_cost = self._move_cost(move_cost)
        # Work that another job is searching sets no floor, or neither would hurry.
        searched = self.vessels_of([*groups, *rivals])
        ends = self._repaired_ends
        outside = (ends[a] for a, visit in self._visits.items() if visit.vessel not in searched)
        problem.makespan_floor = max([problem.makespan_floor, *outside])
        own = {activity.id: self._visits[activity.id] for activity in problem.activities}
        problem.fixed_total = self._fixed_total(Timing(problem), own)
        if moments := problem.moments:
            problem.moments = moments.of_part([vessel.id for vessel in problem.vessels], own)
        return problem

    def rank(self, routes: Routes, move_cost: float) -> Rank:
        visits = self._verify(routes)
        return self._timing.rank(visits, self._move_cost(move_cost), self._cost(visits))

    def total(self, routes: Routes) -> tuple[int, float]:
        visits = self._verify(routes)
        return self._timing.breach(visits), self._total(visits)

    def _total(self, visits: Visits) -> float:
        total = self._whole.total(self._cost(visits))
        return -total if self._whole.maximised else total

    def _cost(self, visits: Visits) -> float:
        days = self._expected_days(visits)
        return days.cost() if days else self._timing.cost(visits)

    def _expected_days(self, visits: Visits) -> ExpectedDays | None:
        """Merging asks about the same schedule several times, so the answers are kept."""
        if not (moments := self._whole.moments):
            return None
        if (key := tuple(map(visits.__getitem__, self._visits))) not in self._expected:
            self._expected[key] = ExpectedDays(self._timing, moments, visits)
        return self._expected[key]

    def _with_expected(self, candidate: Candidate, visits: Visits) -> Candidate:
        return replace(candidate, expected=self._total(visits) if self._whole.moments else None)

    @cached_property
    def _repaired_ends(self) -> dict[str, int]:
        if days := self._expected_days(self._visits):
            return {name: round(end.mean) for name, end in days.ends.items()}
        return {name: visit.end for name, visit in self._visits.items()}

    def _move_cost(self, given: float) -> float:
        return self._charges.vessel_change if self._charges else given

    def adopt(self, routes: Routes) -> Candidate:
        visits = self._verify(routes)
        cut = self._recut(visits)
        for finding in broken_rules(cut):
            raise BrokenResultError(f"on {finding.vessel}, {finding.message}")
        return self._with_expected(self._candidate(cut, visits), visits)

    @cached_property
    def _vessels_by_group(self) -> dict[str, list[str]]:
        return groups_of(self._cut.facts, self._whole)

    def vessels_of(self, groups: Collection[str]) -> set[str]:
        return {vessel for group in groups for vessel in self._vessels_by_group.get(group, ())}

    def _part(self, groups: Collection[str]) -> CampaignProblem:
        whole, vessels = self._whole, self.vessels_of(groups)
        names = {name for name, visit in self._visits.items() if visit.vessel in vessels}
        routed = [
            vessel.model_copy(update={"route": self._routes[vessel.id]})
            for vessel in whole.vessels
            if vessel.id in vessels
        ]
        activities = [activity for activity in whole.activities if activity.id in names]
        wells = [well for well in whole.wells if well.opened_by[0] in names]
        return whole.model_copy(
            update={"vessels": routed, "activities": activities, "wells": wells}
        )

    def _fixed_total(self, timing: Timing, visits: Visits) -> float:
        if timing.problem.objective == "makespan":
            return 0
        cost = timing.cost(visits)
        return self._planned.score.total + (cost if timing.problem.maximised else -cost)

    def _verify(self, routes: Routes) -> Visits:
        if not routes.keys() <= self._routes.keys():
            raise BrokenResultError("it names an unknown vessel")
        return self._timing.read({**self._routes, **routes}) if routes else self._visits

    def _recut(self, visits: Visits) -> Cut:
        return Cut(write(self._cut, self._timing, visits), self._cut.horizon, self._cut.facts)

    def _candidate(self, cut: Cut, visits: Visits) -> Candidate:
        origins = self._origins
        moved = sum(a in origins and origins[a].vessel != v.vessel for a, v in cut.visits.items())
        return Candidate(cut.plan, score(cut, self._timing.breach(visits), moved))
