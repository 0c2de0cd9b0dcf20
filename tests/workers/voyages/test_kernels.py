"""The kernels, held to the plain rules."""

import math
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.days import Calendar
from models.plan import Outage
from tests.support.plans import TODAY, day, entry, small_plan
from tests.workers.voyages.support import (
    cargoes,
    drafts,
    given_routes,
    move_costs,
    repair,
    seeded,
    whole,
)
from workers.kernels.rng import seeded as seeded_rng
from workers.voyages.encoding import Subproblem
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Instance
from workers.voyages.kernels import moves
from workers.voyages.kernels.evaluate import load_best
from workers.voyages.kernels.exchange import APART, JOINED, Segment, commit, delta_cost
from workers.voyages.kernels.rank import WORST, keep, rank_of
from workers.voyages.kernels.tables import SPARE_ROWS, Penalties
from workers.voyages.workdays import Workdays

BREACH, MOVE_PENALTY, SHIFT = 7, 0.03, 0.001


class Bench:
    """All vessels of a draft as one subproblem, changed one exchange at a time."""

    def __init__(self, draft, move_cost=0):
        problem = whole(draft, move_cost)
        self.draft, self.move_cost, self.instance = draft, move_cost, Instance(problem)
        self.subproblem = Subproblem(self.instance, problem.vessels, given_routes(problem))
        self.tables, self.state = (
            self.subproblem.tables,
            self.subproblem.state(given_routes(problem), {}, {}),
        )
        self.penalties = Penalties.of(problem, BREACH, MOVE_PENALTY, SHIFT)
        self.delay = load_best(self.tables, self.state, self.penalties)

    def delta_cost(self, one, other, threshold=math.inf):
        return delta_cost(
            self.tables, self.state, self.penalties, one, other, self.delay, threshold
        )

    def make(self, one, other):
        """Make an exchange if it breaks no rule. Returns its predicted change."""
        change, self.delay = self.delta_cost(one, other)
        if change < math.inf:
            commit(self.tables, self.state, self.penalties, one, other)
            keep(self.state, self.state.best, 0, len(self.subproblem.vessels))
        return change

    def draws(self, move, count):
        rng = seeded_rng(move)
        for _ in range(count):
            exchange = moves.draw(self.tables, self.state, rng, move)
            if moves.is_valid(*exchange):
                yield exchange

    @property
    def routes(self):
        return self.subproblem.routes(self.state)

    def plain_rank(self):
        return self.draft.rank(self.routes, self.move_cost)

    def plain_energy(self):
        rank = self.plain_rank()
        return rank.cost + BREACH * rank.breach + MOVE_PENALTY * rank.moved + SHIFT * rank.shift


@seeded(150)
@given(drafts(), move_costs)
def test_the_kernels_score_given_routes_as_the_plain_rules_do(draft, move_cost):
    problem = whole(draft, move_cost)
    incumbent = Incumbent(Instance(problem))

    rank = draft.rank({}, move_cost)

    assert incumbent.rank == pytest.approx((rank.breach, rank.cost, rank.moved, rank.shift))
    assert incumbent.routes() == {
        vessel: [(tuple(entry.activities), entry.start) for entry in entries]
        for vessel, entries in given_routes(problem).items()
    }


@pytest.mark.parametrize("move", moves.ALL)
@seeded(40)
@given(drafts(fewest_movable=3), move_costs)
def test_a_move_changes_the_plain_score_as_predicted(move, draft, move_cost):
    bench = Bench(draft, move_cost)
    energy = bench.plain_energy()
    for exchange in bench.draws(move, 25):
        change = bench.make(*exchange)
        energy += change if change < math.inf else 0

        assert energy == pytest.approx(bench.plain_energy(), abs=1e-5)
        breach, cost, moved, shift = rank_of(
            bench.state, len(bench.subproblem.vessels), bench.penalties, bench.delay
        )
        rank = bench.plain_rank()
        assert (breach, moved, shift) == (rank.breach, rank.moved, rank.shift)
        assert cost + bench.instance.sunk_total == pytest.approx(rank.cost, abs=1e-5)


@seeded(60)
@given(drafts(fewest_movable=3), move_costs)
def test_no_shortcut_refuses_a_move_that_is_within_the_threshold(draft, move_cost):
    bench = Bench(draft, move_cost)
    for move in moves.ALL:
        for exchange in bench.draws(move, 15):
            change, _ = bench.delta_cost(*exchange)

            assert bench.delta_cost(*exchange, threshold=change + 1e-9)[0] == change
            bench.make(*exchange)


@seeded(60)
@given(drafts(fewest_movable=3))
def test_skipping_the_ends_of_harmless_voyages_changes_no_score(draft):
    bench = Bench(draft)
    bench.penalties = bench.penalties._replace(shift=0.0)
    bench.delay = load_best(bench.tables, bench.state, bench.penalties)
    for exchange in bench.draws(moves.SEGMENTS, 30):
        bench.make(*exchange)

        breach, cost, *_ = rank_of(
            bench.state, len(bench.subproblem.vessels), bench.penalties, bench.delay
        )
        assert (breach, cost + bench.instance.sunk_total) == pytest.approx(
            bench.plain_rank()[:2], abs=1e-5
        )


@pytest.mark.parametrize("move", moves.ALL)
@seeded(20)
@given(drafts(fewest_movable=3))
def test_a_move_changes_the_guiding_charges_as_predicted(move, draft):
    bench = Bench(draft)
    bench.penalties = bench.penalties._replace(unfilled=2.0, overload=5.0)

    def recomputed():
        state = bench.subproblem.state(given_routes(bench.instance.problem), {}, {})
        state.best[:] = bench.state.best
        return (
            load_best(bench.tables, state, bench.penalties)
            + state.terms["energy"][:-SPARE_ROWS].sum()
        )

    bench.delay = load_best(bench.tables, bench.state, bench.penalties)
    for exchange in bench.draws(move, 25):
        before, change = recomputed(), bench.make(*exchange)

        assert recomputed() - before == pytest.approx(change if change < math.inf else 0, abs=1e-6)


def test_routes_with_a_priced_overload_are_never_the_best():
    bench = two_vessels(A=25, B=50, C=50)
    bench.penalties = bench.penalties._replace(overload=8.0)

    change = bench.make(Segment(0, 0, 1, JOINED), Segment(1, 2, 2, JOINED))

    assert change == pytest.approx(0.35 * 37 + 8 * 0.25 + MOVE_PENALTY + SHIFT * 80)
    assert rank_of(bench.state, 2, bench.penalties, bench.delay) == WORST


def two_vessels(**loads):
    activities = {name: {"days": 40, "load": load} for name, load in loads.items()}
    first, *rest = activities
    return Bench(repair(small_plan(activities, [entry("V1", 0, first), entry("V2", 0, *rest)])))


@pytest.mark.parametrize(
    ("loads", "breaks", "voyages", "overrun"),
    [
        ((33.3, 33.3, 33.4), JOINED, [["B", "C", "A"]], 37),
        ((33.3, 33.3, 33.4), APART, [["B", "C"], ["A"]], 44),
        ((33.31, 33.3, 33.4), JOINED, [["B", "C"], ["A"]], 44),
    ],
)
def test_an_activity_joins_a_voyage_only_if_it_fits(loads, breaks, voyages, overrun):
    bench = two_vessels(**dict(zip("ABC", loads, strict=True)))

    change = bench.make(Segment(0, 0, 1, breaks), Segment(1, 2, 2, JOINED))

    assert cargoes(bench.routes) == {"V1": [], "V2": voyages}
    shift = 80 + overrun - 37
    assert change == pytest.approx(0.35 * overrun + MOVE_PENALTY + SHIFT * shift)


@seeded(100)
@given(st.lists(st.tuples(st.integers(-5, 40), st.integers(0, 8)), max_size=4), st.integers(0, 12))
def test_working_days_agree_with_the_calendar(spans, opens):
    outages = [{"from": day(first), "until": day(first + more)} for first, more in spans]
    calendar, today = Calendar(map(Outage.model_validate, outages)), TODAY.toordinal()
    ahead = [(down - today, up - today) for down, up in calendar.outages if up - today > opens]
    workdays = Workdays(SimpleNamespace(opens=opens, outages=ahead))

    for days in range(60):
        assert workdays.end(days) == calendar.work(today + opens, days) - today
        assert workdays.before(days) == calendar.working_days(today + opens, today + days)
