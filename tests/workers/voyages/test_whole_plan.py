"""The objective `whole_plan`: its score, its kernels, its search and its charges for change."""

import math
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.days import Horizon
from models.errors import InputError
from models.events.envelope import Event
from models.registry import KINDS, kind_of, parse_plan
from models.replanning.prepare import Context, Scope
from models.voyages.problem import VoyageProblem
from tests.support.events import event
from tests.support.plans import TODAY, day, entry, routes, small_plan, voyage_cases
from tests.support.risks import with_risks
from tests.workers.voyages.support import every_schedule, iterations, repair, seeded, whole
from workers.kernels.rng import seeded as seeded_rng
from workers.method import Budget
from workers.replan import replan, search_in_process
from workers.voyages.ils.solve import solve
from workers.voyages.instance import Instance
from workers.voyages.kernels import moves
from workers.voyages.kernels.evaluate import load_best
from workers.voyages.kernels.exchange import commit, delta_cost
from workers.voyages.kernels.rank import keep, planned_total, rank_of
from workers.voyages.kernels.tables import Penalties
from workers.voyages.whole_plan.encoding import WholePlanSubproblem
from workers.voyages.whole_plan.schedule import Schedule

WHOLE = {"objective": "whole_plan"}
CERTAIN = {"duration": [1, 1, 1], "breakdowns_per_year": 0, "late_releases": 0}


def ruled(plan, **rules):
    return parse_plan(plan.to_json() | {"rules": plan.rules.to_json() | WHOLE | rules})


def cases(most_activities=14):
    return st.builds(
        lambda case, steadiness: (ruled(case[0], steadiness=steadiness), case[1]),
        voyage_cases(most_activities),
        st.sampled_from([1, 1, 0.2, 0]),
    )


def replanned(plan, *events, horizon=None, method="ils", budget=None):
    """A full replan, unless there are events."""
    done = replan(
        plan,
        [Event.model_validate(one).arrived(datetime.now(UTC)) for one in events],
        horizon or Horizon(TODAY),
        lambda prepared: search_in_process(prepared, method, budget or iterations(300)),
        Context(Scope(full=not events)),
    )
    assert not done.conclusion.refused
    return done.conclusion.candidate


def test_the_score_shows_every_term_and_the_total_follows_the_objective():
    plan = small_plan(
        {"A": {"days": 10, "well": "P"}, "B": 100, "C": {"days": 10, "well": "I"}},
        [entry("V1", -5, "A"), entry("V1", 12, "B"), entry("V1", 119, "C")],
        wells=[
            {"id": "P", "due": day(7), "weight": 2},
            {"id": "I", "type": "injector", "due": day(124)},
        ],
    )

    old, new = (kind_of(p).check(p, Horizon(TODAY)).score for p in (plan, ruled(plan)))

    whole_terms = {"critical_well_delay": 2 * 3, "other_well_delay": 10, "vessel_days": 141}
    assert old.terms == new.terms == {"well_delay": 0, "overrun": 0, "idle": 0, **whole_terms}
    assert (old.total, new.total) == (0, 6 + 0.3 * 10 + 0.5 * 141)


@seeded(120)
@given(cases() | with_risks(cases()), st.sampled_from([math.inf, 30]))
def test_every_move_changes_the_plain_rank_and_total_as_predicted(case, reach):
    draft = repair(*case)
    problem = VoyageProblem.model_validate_json(whole(draft).model_dump_json())
    schedule = Schedule(Instance(problem))
    subproblem = WholePlanSubproblem(schedule, problem.vessels, reach)
    if not subproblem.size:
        return
    tables, state = subproblem.tables, subproblem.state(subproblem.near, {}, {})
    penalties, vessels = Penalties.of(problem, 7, 0, 0.001), len(problem.vessels)
    wells, rng = load_best(tables, state, penalties), seeded_rng(0)
    rank = draft.rank({}, 0)
    elsewhere = rank.cost - rank_of(state, vessels, penalties, wells)[1]
    outside = draft.total({})[1] - planned_total(state, vessels, penalties)
    assert problem.moments or outside == pytest.approx(problem.fixed_total, abs=1e-5)
    for step in range(20):
        one, other = moves.draw(tables, state, rng, step % len(moves.ALL))
        if not moves.is_valid(one, other):
            continue
        change, after = delta_cost(tables, state, penalties, one, other, wells, math.inf)
        if change == math.inf:
            continue
        commit(tables, state, penalties, one, other)
        keep(state, state.best, 0, vessels)
        wells, found = after, subproblem.routes(state)

        before, rank = rank, draft.rank(found, 0)
        steered = 7 * (rank.breach - before.breach) + 0.001 * (rank.shift - before.shift)
        assert change == pytest.approx(rank.cost - before.cost + steered, abs=1e-5)
        breach, cost, moved, shift = rank_of(state, vessels, penalties, wells)
        assert (breach, moved, shift) == (rank.breach, rank.moved, rank.shift)
        assert cost + elsewhere == pytest.approx(rank.cost, abs=1e-5)
        total = outside + planned_total(state, vessels, penalties)
        assert total == pytest.approx(draft.total(found)[1], abs=1e-5)


@seeded(40)
@given(cases(4))
def test_no_schedule_has_a_total_below_the_bound(case):
    plan, horizon = case
    free = {"steadiness": 0, "uncertainty": CERTAIN}
    draft = repair(ruled(plan, **free), horizon)
    problem = whole(draft)

    result = solve(problem, iterations(100))

    assert result.bound <= min(draft.total(one)[1] for one in every_schedule(draft, problem)) + 1e-6


def put_off_for_a_limit(repaired, result, horizon):
    """Whether a voyage left its notice to lessen a breach. It is rightly free the next time."""
    end = horizon.start + result.plan.rules.notice_days
    before, after = (
        {entry.activities for entry in one.plan.schedule if entry.start.toordinal() < end}
        for one in (repaired, result)
    )
    return result.score.breach < repaired.score.breach and not before <= after


@seeded(60)
@given(cases())
def test_a_second_replan_with_no_news_changes_nothing(case):
    plan, horizon = case
    first = replanned(plan, horizon=horizon, budget=iterations(3_000))

    second = replanned(first.plan, horizon=horizon, budget=iterations(300, seed=1))

    repaired = replanned(plan, horizon=horizon, method="repair")
    assert (first.score.breach, first.score.total) <= (repaired.score.breach, repaired.score.total)
    assert second.plan.same_as(first.plan) or put_off_for_a_limit(repaired, first, horizon)


@pytest.mark.parametrize(("days_down", "vessel"), [(9, "V1"), (30, "V2")])
def test_a_voyage_that_a_breakdown_pushes_out_of_its_notice_is_free_at_once(days_down, vessel):
    wells = [{"id": "W", "due": day(20), "weight": 100}]
    work = {"A": {"days": 15, "well": "W", "release": day(2)}}
    plan = ruled(small_plan(work, [entry("V1", 2, "A")], wells=wells), notice_days=10)
    down = event("vessel.down", "small", vessel="V1", from_=day(0), until=day(days_down - 1))

    assert routes(replanned(plan, down).plan)[vessel] == [["A"]]


def queue(start, late_days, **rules):
    """B waits for A on V1, and so is late. On V2 it would be on time, for the same vessel days."""
    first = {"days": 40, "load": 100, "vessels": ["V1"], "deadline": day(start + 46)}
    work = {"A": first, "B": {"days": 10, "load": 100, "well": "W"}, "F1": start, "F2": start}
    schedule = [entry(f"V{n}", -7, f"F{n}") for n in (1, 2)]
    schedule += [entry("V1", start, "A"), entry("V1", start + 47, "B")]
    wells = [{"id": "W", "due": day(start + 62 - late_days)}]
    return small_plan(work, schedule, wells=wells, rules=WHOLE | {"uncertainty": CERTAIN} | rules)


@pytest.mark.parametrize(
    ("late_days", "steadiness", "moved"), [(7, 1, 0), (8, 1, 1), (1, 0, 1), (14, 2, 0), (15, 2, 1)]
)
def test_the_weekly_replan_pays_for_a_change_too(late_days, steadiness, moved):
    """The move costs 4.5 for the vessel, 0.3 for the cargo and 47 times 0.05 for the date."""
    assert replanned(queue(20, late_days, steadiness=steadiness)).score.moved == moved


@pytest.mark.parametrize(("start", "changed"), [(13, False), (14, True)])
def test_a_voyage_that_loads_soon_costs_more_to_change(start, changed):
    """Joining the two voyages saves 7 vessel days, which is worth 3.5."""
    work = {"F": start, "A": 10, "B": 10}
    schedule = [entry("V1", -7, "F"), entry("V1", start, "A"), entry("V1", start + 17, "B")]
    plan = small_plan(work, schedule, vessels=["V1"], rules=WHOLE)

    assert (len(replanned(plan).plan.schedule) == 2) == changed


def test_after_an_event_a_small_gain_waits_for_the_weekly_replan():
    delay = event("activity.delayed", "small", activity="F1", days=1)

    after = replanned(queue(20, 7), delay)

    assert (after.score.moved, replanned(after.plan).score.moved) == (0, 1)


def two_wells(days, dues, **rules):
    """One voyage, which does A and then B."""
    work = {
        name: {"days": length, "well": f"W{name}"} for name, length in zip("AB", days, strict=True)
    }
    wells = [{"id": f"W{name}", "due": day(due)} for name, due in zip("AB", dues, strict=True)]
    plan = small_plan(work, [entry("V1", 0, "A", "B")], vessels=["V1"], wells=wells)
    return ruled(plan, steadiness=0.1, **rules)


def test_it_prefers_a_margin_before_a_due_date():
    tight = two_wells((20, 20), (200, 45))

    assert routes(replanned(tight).plan) == {"V1": [["B", "A"]]}
    assert routes(replanned(ruled(tight, uncertainty=CERTAIN)).plan) == {"V1": [["A", "B"]]}


def test_it_spreads_delay_before_it_sacrifices_one_well():
    """Either order leaves the two wells 80 days late together: 0 and 80, or 40 and 40."""
    plan = two_wells((40, 40), (45, 5), uncertainty=CERTAIN)

    assert routes(replanned(plan).plan) == {"V1": [["B", "A"]]}


def test_an_injector_beyond_the_horizon_counts():
    work = {"F": 150, "A": {"days": 10, "well": "W"}}
    wells = [{"id": "W", "type": "injector", "due": day(40)}]
    plan = small_plan(work, [entry("V1", -1, "F"), entry("V1", 156, "A")], wells=wells)

    assert routes(replanned(plan).plan)["V2"] == []
    assert routes(replanned(ruled(plan)).plan)["V2"] == [["A"]]


@pytest.mark.parametrize("method", ["exact", "ils-2017"])
def test_a_method_that_lacks_the_objective_says_so(method):
    with pytest.raises(InputError, match=r"does not cover the objective whole_plan.*suits ils$"):
        replanned(queue(20, 9), method=method)


def year(vessels=13, one_family=False):
    start = date(2027, 1, 1)
    plan = KINDS["voyages"].generate(name="year", vessels=vessels, start=start, days=365, seed=1)
    fleet = tuple(v.but(family="all") if one_family else v for v in plan.vessels)
    return ruled(plan.but(vessels=fleet))


@pytest.mark.parametrize("shape", [{}, {"vessels": 16, "one_family": True}], ids=str)
def test_a_year_gains_the_same_on_any_threads(shape):
    draft = repair(year(**shape))

    one, two = (solve(whole(draft), iterations(300, threads=n)) for n in (1, 2))

    assert one.routes == two.routes
    assert draft.rank(one.routes, 0).cost < draft.rank({}, 0).cost - 10


@pytest.mark.parametrize("objective", ["whole_plan", "horizon"])
def test_a_ceiling_is_not_spent_once_runs_find_nothing_new(objective):
    problem = whole(repair(ruled(year(6), objective=objective), Horizon(TODAY, 60)))

    result = solve(problem, Budget(seconds=None, iterations=10**6, stop_early=True))

    assert result.iterations < 20_000


def test_a_ceiling_is_spent_longer_where_runs_disagree():
    unsettled = year(6)
    settled = replanned(unsettled, budget=iterations(10_000)).plan
    ceiling = Budget(seconds=None, iterations=10**6, stop_early=True)

    long, short = (solve(whole(repair(plan)), ceiling) for plan in (unsettled, settled))

    assert long.iterations > 5 * short.iterations
