"""The campaign kind, behind the interface that all kinds share."""

from datetime import date
from random import Random

from models import limits
from models.campaigns.check import broken_rules, check
from models.campaigns.course import keep_courses
from models.campaigns.cut import Cut
from models.campaigns.draft import CampaignDraft
from models.campaigns.durations import stated_days
from models.campaigns.facts import PlanFacts, facts_of
from models.campaigns.network import network
from models.campaigns.plan import CampaignActivity, CampaignPlan
from models.campaigns.score import openings
from models.campaigns.timeline import timeline
from models.campaigns.validity import contradictions, unknown_names
from models.campaigns.work_rules import CampaignWorkRules
from models.days import Horizon
from models.errors import InputError, refuse
from models.fields import Json
from models.kind import Origin, Origins
from models.plan import Activity, Entry, Plan
from models.plan_cache import PlanCache
from models.report import Finding, Outlook, Report
from models.risks import with_range_shifted
from models.simulation.network import Network
from models.synthetic.campaigns import generate
from models.timeline import Timeline
from models.validation import validate

_TIMELINES: PlanCache[Timeline] = PlanCache()
_REPORTS: PlanCache[Report] = PlanCache()


class Campaigns:
    """The `Kind` of plans for rigs and boats."""

    plan_type = CampaignPlan

    def parse(self, document: Json) -> CampaignPlan:
        plan = validate(CampaignPlan, document)
        refuse(self.problems(plan))
        facts = facts_of(plan)
        return plan.but(
            schedule=tuple(_with_end(facts, entry) for entry in plan.schedule),
            baseline=tuple(_with_end(facts, entry) for entry in plan.agreed_entries()),
        )

    def problems(self, plan: Plan) -> list[str]:
        unknown = [*plan.name_problems(), *unknown_names(_own(plan))]
        return unknown or list(contradictions(_own(plan)))

    def default_as_of(self, plan: Plan, today: date) -> date:
        # A stored plan has moved on since the file that gave it its data date.
        stated = None if plan.exported_version else _own(plan).data_date
        return stated or (today if plan.schedule else _own(plan).start)

    def timeline(self, plan: Plan, horizon: Horizon) -> Timeline:
        return _TIMELINES.get(plan, horizon, lambda: timeline(Cut(_own(plan), horizon)))

    def network(self, plan: Plan, horizon: Horizon) -> Network:
        return network(_own(plan), horizon)

    def check(self, plan: Plan, horizon: Horizon) -> Report:
        return _REPORTS.get(plan, horizon, lambda: check(Cut(_own(plan), horizon)))

    def broken_rules(self, plan: Plan, horizon: Horizon) -> tuple[Finding, ...]:
        return tuple(broken_rules(Cut(_own(plan), horizon)))

    def outlook(self, plan: Plan, horizon: Horizon) -> Outlook:
        return self.check(plan, horizon).outlook

    def repair(self, plan: Plan, horizon: Horizon, origins: Origins | None = None) -> CampaignDraft:
        cut = Cut(_own(plan), horizon)
        if origins is None:
            zero = cut.facts.day_zero
            origins = {name: Origin(v.vessel, zero + v.end) for name, v in cut.visits.items()}
        return CampaignDraft(cut, origins)

    def work_rules(self, plan: Plan) -> CampaignWorkRules:
        return CampaignWorkRules(facts_of(_own(plan)))

    def keep_courses(self, before: Plan, after: Plan, horizon: Horizon) -> Plan:
        old, new = _own(before), _own(after)
        if new.schedule is old.schedule or not (
            new.rules.travel or any(v.speed for v in new.vessels)
        ):
            return after
        return keep_courses(Cut(old, horizon), Cut(new, horizon))

    def obstacle(self, plan: Plan, name: str, vessel: str) -> str | None:
        facts = facts_of(_own(plan))
        return facts.durations.obstacle(facts.activities[name], facts.vessels[vessel])

    def planned_days(self, plan: Plan, activity: Activity) -> int:
        assert isinstance(activity, CampaignActivity)
        own = {v.id: d for v in _own(plan).vessels if (d := stated_days(activity, v))}
        home = next((e.vessel for e in plan.schedule if activity.id in e.activities), "")
        return own.get(home) or min(own.values(), default=activity.fixed_days)

    def delayed(self, plan: Plan, activity: Activity, days: int) -> Activity:
        """Days that differ by vessel all grow alike. The vessel that has it decides what fits."""
        assert isinstance(activity, CampaignActivity)
        if activity.days == 0:
            raise InputError(
                f"data.activity: {activity.id} is a milestone, which takes no days; "
                "delay the work before it, or shift its release"
            )
        length = self.planned_days(plan, activity) + days
        if not 1 <= length <= limits.DAYS:
            raise InputError(
                f"data.days: {activity.id} would take {length} days; "
                f"it must take between 1 and {limits.DAYS:,}"
            )
        activity = with_range_shifted(plan, activity, days)
        if isinstance(activity.days, int):
            return activity.but(days=length, extra_days=None)
        return _delayed_on_each_vessel(_own(plan), activity, (activity.extra_days or 0) + days)

    def notice_days(self, plan: Plan) -> int:
        return 0

    def generate(self, *, name: str, vessels: int, start: date, days: int, seed: int) -> Plan:
        """A scheduled field, whose wells are due about when they open."""
        field = self.parse(generate(name, vessels, start, days, seed))
        plan = _own(self.repair(field, Horizon(start)).repaired.plan)
        cut, random = Cut(plan, Horizon(start)), Random(seed)
        opens = openings(cut)
        wells = tuple(
            well.but(due=cut.facts.date(opens[well.id] - 1 + random.randint(0, 14)))
            for well in plan.wells
        )
        return plan.but(wells=wells, baseline=plan.schedule)


def _own(plan: Plan) -> CampaignPlan:
    assert isinstance(plan, CampaignPlan)
    return plan


def _with_end(facts: PlanFacts, entry: Entry) -> Entry:
    if entry.end:
        return entry
    name = entry.activities[0]
    if name not in facts.activities:
        raise InputError(
            f"baseline: the entry of {entry.vessel} on {entry.start} names {name}, which is "
            "not an activity of the plan; correct the id, or give the entry an end"
        )
    time = facts.as_history if facts.activities[name].is_reported else facts.as_stated
    return entry.but(end=facts.date(time(name, entry.vessel, facts.day(entry.start)).end - 1))


def _delayed_on_each_vessel(
    plan: CampaignPlan, activity: CampaignActivity, days: int
) -> CampaignActivity:
    """Delays that cancel each other out leave the activity as it was."""
    undelayed = activity.but(extra_days=None)
    own = {v.id: d + days for v in plan.vessels if (d := stated_days(undelayed, v))}
    if not all(1 <= length <= limits.DAYS for length in own.values()):
        return activity.but(extra_days=max(-limits.DAYS, min(days, limits.DAYS)))
    if activity.days and activity.type_delay is None:
        return undelayed.but(days=own)
    by_type = undelayed.but(days=None, type_delay=None)
    if all(stated_days(by_type, v) == own.get(v.id) for v in plan.vessels):
        return by_type
    return undelayed.but(days=own, type_delay=(activity.type_delay or 0) + days)
