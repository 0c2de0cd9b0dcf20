"""The voyages kind, behind the interface that all kinds share."""

from datetime import date

from models import limits
from models.days import Horizon, last_day
from models.errors import InputError, refuse
from models.expected.build import seeks_expected_cost
from models.fields import Json
from models.kind import Origins, origins_of
from models.plan import Activity, Entry, Plan
from models.plan_cache import PlanCache
from models.report import Finding, Outlook, Report, outlook
from models.risks import with_range_shifted
from models.simulation.network import Network
from models.synthetic.voyages import generate
from models.timeline import Timeline
from models.validation import validate
from models.voyages.check import broken_rules, check
from models.voyages.cut import Cut
from models.voyages.draft import VoyageDraft
from models.voyages.expected_draft import ExpectedDraft
from models.voyages.network import network
from models.voyages.plan import VoyageActivity, VoyagePlan
from models.voyages.timeline import timeline
from models.voyages.timing import Timing, timing_of
from models.voyages.whole_plan_draft import WholePlanDraft
from models.voyages.work_rules import VoyageWorkRules

_TIMELINES: PlanCache[Timeline] = PlanCache()
_REPORTS: PlanCache[Report] = PlanCache()


class Voyages:
    """The `Kind` of plans for pipe-laying vessels."""

    plan_type = VoyagePlan

    def parse(self, document: Json) -> VoyagePlan:
        plan = validate(VoyagePlan, document)
        refuse(self.problems(plan))
        timing = timing_of(plan)
        plan = plan.but(
            schedule=tuple(_with_setup(timing, _with_end(timing, e)) for e in plan.schedule),
            baseline=tuple(_with_end(timing, entry) for entry in plan.agreed_entries()),
        )
        timing_of(plan)  # so that it outlives the plan that was first validated
        return plan

    def problems(self, plan: Plan) -> list[str]:
        return list(plan.name_problems())

    def default_as_of(self, plan: Plan, today: date) -> date:
        return today

    def timeline(self, plan: Plan, horizon: Horizon) -> Timeline:
        return _TIMELINES.get(plan, horizon, lambda: timeline(Cut(_own(plan), horizon)))

    def network(self, plan: Plan, horizon: Horizon) -> Network:
        return network(_own(plan), horizon)

    def check(self, plan: Plan, horizon: Horizon) -> Report:
        return _REPORTS.get(
            plan, horizon, lambda: check(Cut(_own(plan), horizon), self.timeline(plan, horizon))
        )

    def broken_rules(self, plan: Plan, horizon: Horizon) -> tuple[Finding, ...]:
        return tuple(broken_rules(Cut(_own(plan), horizon)))

    def outlook(self, plan: Plan, horizon: Horizon) -> Outlook:
        return outlook(plan, self.timeline(plan, horizon))

    def repair(self, plan: Plan, horizon: Horizon, origins: Origins | None = None) -> VoyageDraft:
        cut = Cut(_own(plan), horizon)
        planned = WholePlanDraft if cut.objective == "whole_plan" else VoyageDraft
        draft = ExpectedDraft if seeks_expected_cost(plan) else planned
        return draft(cut, origins_of(timeline(cut)) if origins is None else origins)

    def work_rules(self, plan: Plan) -> VoyageWorkRules:
        return VoyageWorkRules(timing_of(_own(plan)))

    def keep_courses(self, before: Plan, after: Plan, horizon: Horizon) -> Plan:
        return after  # between voyages a vessel lies at the base

    def obstacle(self, plan: Plan, name: str, vessel: str) -> str | None:
        facts = timing_of(_own(plan)).facts
        if not facts.is_eligible(vessel, name):
            return "is not among its vessels"
        return "cannot carry its load" if facts.excess_load(vessel, [name]) else None

    def planned_days(self, plan: Plan, activity: Activity) -> int:
        assert isinstance(activity, VoyageActivity)
        return activity.days

    def delayed(self, plan: Plan, activity: Activity, days: int) -> Activity:
        assert isinstance(activity, VoyageActivity)
        if not 1 <= activity.days + days <= limits.DAYS:
            raise InputError(
                f"data.days: {activity.id} would take {activity.days + days} days; "
                f"it must take between 1 and {limits.DAYS:,}"
            )
        return with_range_shifted(plan, activity.but(days=activity.days + days), days)

    def notice_days(self, plan: Plan) -> int:
        return _own(plan).rules.notice_days

    def generate(self, *, name: str, vessels: int, start: date, days: int, seed: int) -> Plan:
        return self.parse(generate(name, vessels, start, days, seed))


def _own(plan: Plan) -> VoyagePlan:
    assert isinstance(plan, VoyagePlan)
    return plan


def _with_end(timing: Timing, entry: Entry) -> Entry:
    """A baseline's ends are fixed on loading, so that a later delay cannot move them."""
    if entry.end:
        return entry
    for name in entry.activities:
        if name not in timing.facts.activities:
            raise InputError(
                f"baseline: the entry of {entry.vessel} on {entry.start} names {name}, which is "
                "not an activity of the plan; correct the id, or give the entry an end"
            )
    return entry.but(end=last_day(timing.as_stated(entry).end))


def _with_setup(timing: Timing, entry: Entry) -> Entry:
    if entry.setup_days is not None:
        return entry
    return entry.but(setup_days=timing.setup(entry.activities))
