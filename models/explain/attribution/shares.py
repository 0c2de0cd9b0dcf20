"""Divides the days by which a replan moves each well among the events of its batch."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from models.days import Horizon
from models.errors import InputError
from models.events.envelope import Event
from models.events.retraction.log import Key
from models.explain.attribution.reports import Reports
from models.explain.attribution.schedule import Schedule
from models.explain.attribution.split import Split
from models.explain.ledger import Attribution, Shares, well_dates
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Context, Replan, prepare

# Each trial applies the batch again and repairs it, while the version waits.
_MOST_TRIALS = 3
_MOST_EVENTS_IN_TRIALS = 150

RepairWithout = Callable[[Collection[Key]], Plan]


def attribute(work: Replan, plan: Plan, events: Sequence[Event], context: Context) -> Attribution:
    """`work` is what `prepare` made of the plan, the events and the context."""

    def without(keys: Collection[Key]) -> Plan:
        others = [event for event in events if (event.source, event.id) not in keys]
        return prepare(plan, others, work.horizon, context).draft.repaired.plan

    shifted, reports = (
        (work.restored or work.draft.repaired).plan,
        Reports.of(work.standing, context.log),
    )
    shares = shares_of(work.undisturbed, shifted, reports, work.horizon, without)
    return Attribution(
        shares, well_dates(kind_of(shifted).timeline(shifted, work.horizon)), work.scope.full
    )


def shares_of(
    undisturbed: Plan,
    shifted: Plan,
    reports: Reports,
    horizon: Horizon,
    without: RepairWithout | None = None,
) -> Shares:
    """The plans are the repair without the events, and the repair with them.

    An event that changes the order of work is measured by a trial repair that leaves it out.
    """
    if not reports.all:
        return {}
    before, after = (Schedule(plan, horizon) for plan in (undisturbed, shifted))
    split, parts = Split(before, after, reports), []
    left_out: list[Key] = []
    trials = min(_MOST_TRIALS, _MOST_EVENTS_IN_TRIALS // len(reports.all))
    with suppress(InputError):
        while without and len(left_out) < trials and (report := split.doubtful()):
            left_out.append(report.key)
            lesser = Schedule(without(left_out), horizon)
            # A well that lacks a date only in this trial keeps the one that it had.
            kept = {well: end for well, end in before.well_ends.items() if well in after.well_ends}
            lesser.well_ends = kept | lesser.well_ends
            parts.append(Split(lesser, after, Reports([report])).shares)
            after, reports = lesser, Reports([one for one in reports.all if one is not report])
            split = Split(before, after, reports)
    found: Shares = defaultdict(list)
    for part in (split.shares, *reversed(parts)):
        for well, shares in part.items():
            found[well] += shares
    return dict(found)
