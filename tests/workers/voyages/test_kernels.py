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
from workers.voyages.encoding import Crew
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Facts
from workers.voyages.kernels import moves
from workers.voyages.kernels.evaluate import settle
from workers.voyages.kernels.exchange import APART, JOINED, Stretch, commit, weigh
from workers.voyages.kernels.rank import WORST, keep, standing
from workers.voyages.kernels.tables import SPARE_ROWS, Prices
from workers.voyages.workdays import Workdays

BREACH, NUDGE, SHIFT = 7, 0.03, 0.001


class Bench:
    """All vessels of a draft as one crew, changed one exchange at a time."""

    def __init__(self, draft, move_cost=0):
        problem = whole(draft, move_cost)
        self.draft, self.move_cost, self.facts = draft, move_cost, Facts(problem)
        self.crew = Crew(self.facts, problem.vessels, given_routes(problem))
        self.tables, self.sheet = self.crew.tables, self.crew.sheet(given_routes(problem), {}, {})
        weights = problem.weights
        self.prices = Prices.of(weights.overrun, weights.idle, move_cost, BREACH, NUDGE, SHIFT)
        self.delay = settle(self.tables, self.sheet, self.prices)

    def weigh(self, one, other, allowance=math.inf):
        return weigh(self.tables, self.sheet, self.prices, one, other, self.delay, allowance)

    def make(self, one, other):
        """Make an exchange if it breaks no rule. Returns its predicted change."""
        change, self.delay = self.weigh(one, other)
        if change < math.inf:
            commit(self.tables, self.sheet, self.prices, one, other)
            keep(self.sheet, self.sheet.best, 0, len(self.crew.vessels))
        return change

    def draws(self, move, count):
        rng = seeded_rng(move)
        for _ in range(count):
            exchange = moves.draw(self.tables, self.sheet, rng, move)
            if moves.is_real(*exchange):
                yield exchange

    @property
    def routes(self):
        return self.crew.routes(self.sheet)

    def plain_rank(self):
        return self.draft.rank(self.routes, self.move_cost)

    def plain_energy(self):
        rank = self.plain_rank()
        return rank.cost + BREACH * rank.breach + NUDGE * rank.moved + SHIFT * rank.shift


@seeded(150)
@given(drafts(), move_costs)
def test_the_kernels_score_given_routes_as_the_plain_rules_do(draft, move_cost):
    problem = whole(draft, move_cost)
    incumbent = Incumbent(Facts(problem))

    rank = draft.rank({}, move_cost)

    assert incumbent.standing == pytest.approx((rank.breach, rank.cost, rank.moved, rank.shift))
    assert incumbent.routes() == {
        vessel: [(tuple(leg.activities), leg.start) for leg in legs]
        for vessel, legs in given_routes(problem).items()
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
        breach, cost, moved, shift = standing(
            bench.sheet, len(bench.crew.vessels), bench.prices, bench.delay
        )
        rank = bench.plain_rank()
        assert (breach, moved, shift) == (rank.breach, rank.moved, rank.shift)
        assert cost + bench.facts.sunk_total == pytest.approx(rank.cost, abs=1e-5)


@seeded(60)
@given(drafts(fewest_movable=3), move_costs)
def test_no_shortcut_refuses_a_move_that_is_within_the_allowance(draft, move_cost):
    bench = Bench(draft, move_cost)
    for move in moves.ALL:
        for exchange in bench.draws(move, 15):
            change, _ = bench.weigh(*exchange)

            assert bench.weigh(*exchange, allowance=change + 1e-9)[0] == change
            bench.make(*exchange)


@seeded(60)
@given(drafts(fewest_movable=3))
def test_skipping_the_ends_of_harmless_voyages_changes_no_score(draft):
    bench = Bench(draft)
    bench.prices = bench.prices._replace(shift=0.0)
    bench.delay = settle(bench.tables, bench.sheet, bench.prices)
    for exchange in bench.draws(moves.SEGMENTS, 30):
        bench.make(*exchange)

        breach, cost, *_ = standing(bench.sheet, len(bench.crew.vessels), bench.prices, bench.delay)
        assert (breach, cost + bench.facts.sunk_total) == pytest.approx(
            bench.plain_rank()[:2], abs=1e-5
        )


@pytest.mark.parametrize("move", moves.ALL)
@seeded(20)
@given(drafts(fewest_movable=3))
def test_a_move_changes_the_guiding_charges_as_predicted(move, draft):
    bench = Bench(draft)
    bench.prices = bench.prices._replace(unfilled=2.0, overload=5.0)

    def recomputed():
        sheet = bench.crew.sheet(given_routes(bench.facts.problem), {}, {})
        sheet.best[:] = bench.sheet.best
        return settle(bench.tables, sheet, bench.prices) + sheet.terms["energy"][:-SPARE_ROWS].sum()

    bench.delay = settle(bench.tables, bench.sheet, bench.prices)
    for exchange in bench.draws(move, 25):
        before, change = recomputed(), bench.make(*exchange)

        assert recomputed() - before == pytest.approx(change if change < math.inf else 0, abs=1e-6)


def test_routes_with_a_priced_overload_are_never_the_best():
    bench = two_vessels(A=25, B=50, C=50)
    bench.prices = bench.prices._replace(overload=8.0)

    change = bench.make(Stretch(0, 0, 1, JOINED), Stretch(1, 2, 2, JOINED))

    assert change == pytest.approx(0.35 * 37 + 8 * 0.25 + NUDGE + SHIFT * 80)
    assert standing(bench.sheet, 2, bench.prices, bench.delay) == WORST


def two_vessels(**loads):
    activities = {name: {"days": 40, "load": load} for name, load in loads.items()}
    first, *rest = activities
    return Bench(repair(small_plan(activities, [entry("V1", 0, first), entry("V2", 0, *rest)])))


@pytest.mark.parametrize(
    ("loads", "fence", "voyages", "overrun"),
    [
        ((33.3, 33.3, 33.4), JOINED, [["B", "C", "A"]], 37),
        ((33.3, 33.3, 33.4), APART, [["B", "C"], ["A"]], 44),
        ((33.31, 33.3, 33.4), JOINED, [["B", "C"], ["A"]], 44),
    ],
)
def test_an_activity_joins_a_voyage_only_if_it_fits(loads, fence, voyages, overrun):
    bench = two_vessels(**dict(zip("ABC", loads, strict=True)))

    change = bench.make(Stretch(0, 0, 1, fence), Stretch(1, 2, 2, JOINED))

    assert cargoes(bench.routes) == {"V1": [], "V2": voyages}
    shift = 80 + overrun - 37
    assert change == pytest.approx(0.35 * overrun + NUDGE + SHIFT * shift)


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
