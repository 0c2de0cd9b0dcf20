"""Plans with the same facts share their timing, for as long as one of them lives."""

import weakref

from models.registry import parse_plan
from models.voyages.timing import timing_of
from tests.support.plans import fixture


def test_other_entries_share_a_timing_and_other_facts_do_not():
    plan = parse_plan(fixture("example.json"))
    first, *rest = plan.activities
    longer = plan.but(activities=(first.but(days=first.days + 3), *rest))

    ends = [timing_of(one).as_stated(plan.schedule[0]).end for one in (plan, longer)]

    assert timing_of(plan.but(schedule=())) is timing_of(plan)
    assert ends[1] == ends[0] + 3


def test_a_timing_goes_with_its_last_plan():
    plan = parse_plan(fixture("example.json"))
    timing = weakref.ref(timing_of(plan))

    del plan

    assert timing() is None
