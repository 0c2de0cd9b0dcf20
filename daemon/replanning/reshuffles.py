"""Searches on from a schedule that is only shifted, for options and for approval."""

from dataclasses import replace

from daemon.replanning.replanner import Policy, Proposal, Replanner
from models.explain.impact import handed_over
from models.explain.savings import savings
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Scope
from models.store.commit import Head, NewVersion
from workers.transport import Priority


def reshuffle(
    replanner: Replanner,
    head: Head,
    shifted: NewVersion,
    start: Plan,
    scope: Scope,
    seconds: float | None = None,
) -> Proposal:
    """Search `start`, which is the shifted plan with other charges or with work fetched.

    The version that comes back has the plan's own rules, and is measured against `shifted`.
    """
    horizon, kind = shifted.horizon, kind_of(start)
    scope = scope.model_copy(update={"horizon_days": horizon.days})
    searched = replace(head, plan=start, owed=scope)
    proposal = replanner.propose(searched, [], set(), Priority.WHAT_IF, Policy.SEARCH, seconds)
    found = proposal.version
    plan = found.plan.but(rules=shifted.plan.rules)
    moved = handed_over(kind.timeline(head.plan, horizon), kind.timeline(plan, horizon))
    result = replace(proposal.result, plan=plan, score=replace(found.score, moved=len(moved)))
    base = replace(proposal.replan.draft.repaired, plan=shifted.plan, score=shifted.score)
    version = replace(
        shifted,
        plan=plan,
        score=result.score,
        search=found.search,
        degraded=found.degraded,
        savings=savings(base, result, horizon, head.plan),
    )
    return replace(proposal, version=version)
