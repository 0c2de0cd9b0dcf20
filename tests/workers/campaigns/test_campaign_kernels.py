"""The kernels against the plain rules."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings

from models.campaigns.timing import Timing
from tests.support.campaigns import campaign_cases, small_campaign, whole_problem
from workers.campaigns.encoding import Encoding
from workers.campaigns.kernels import moves
from workers.campaigns.kernels.journal import undo
from workers.campaigns.kernels.tables import Penalties
from workers.campaigns.kernels.timing import measure, retime
from workers.campaigns.kernels.totals import commit, rank_of, recount, save
from workers.kernels.raw_arrays import bare
from workers.kernels.rng import seeded

PENALTIES = Penalties(breach=7.0, terms=1.5, target=3, end=0.25, load=0.5, moved=2.0, shift=0.125)
MOVES = ["INSERT", "SWAP", "SEND", "CROSS", "VISIT", "HOME", "SLIDE"]


@numba.njit(_nrt=False)
def attempt(tables, state, objective, penalties, kinds, activity, limit, rng):
    """Make moves as one. Returns the predicted change, infinite if refused, and the rank."""
    tables, state = bare(tables), bare(state)
    recount(tables, state, penalties)
    made = True
    for move in kinds:
        made = made and moves.propose(tables, state, move, activity, rng)
        made = made and measure(tables, state)
    change = retime(tables, state, penalties, limit, math.inf) if made else math.inf
    if change < math.inf:
        commit(tables, state)
    else:
        undo(state)
    save(state)
    return change, rank_of(tables, state, objective)


class Bench:
    def __init__(self, plan):
        self.timing = Timing(whole_problem(plan, move_cost=0.5)[1])
        self.code = Encoding(self.timing)
        self.state = self.code.state(self.code.encode(self.timing.given()))

    def attempt(self, kinds, activity=0, seed=0, limit=math.inf, state=None):
        kinds = np.array([getattr(moves, kind) for kind in kinds], np.int64)
        code, state = self.code, state or self.state
        return attempt(
            code.tables, state, code.objective, PENALTIES, kinds, activity, limit, seeded(seed)
        )

    def fresh(self):
        """A sheet with the schedule in hand, timed and priced from nothing."""
        self.attempt([])
        state = self.code.state(self.state.best)
        self.attempt([], state=state)
        return state

    def visits(self):
        return self.timing.read(self.code.routes(self.state.best))


@pytest.mark.parametrize(
    "kinds", [[move] for move in MOVES] + [["SWAP", "INSERT", "SWAP"]], ids=str
)
def test_a_moves_predicted_change_is_the_recomputed_one_and_its_rank_the_plain_one(kinds):
    changed = []

    @settings(max_examples=40, derandomize=True, deadline=None, database=None)
    @given(campaign_cases())
    def check(case):
        bench = Bench(case[0])
        offset = bench.timing.rank(bench.timing.given()).cost - bench.attempt([])[1][1]
        for step in range(25 if bench.timing.activities else 0):
            activity = step % len(bench.timing.activities)
            bench.attempt(["SEND"], activity, seed=-step)
            before = bench.fresh().nodes["energy"].sum()

            change, (breach, cost, *ties) = bench.attempt(kinds, activity, seed=step)

            visits = bench.visits()
            assert bench.state.best.tolist() == bench.code.encode(visits).tolist()
            assert (breach, cost + offset, *ties) == pytest.approx(bench.timing.rank(visits))
            recomputed = bench.fresh().nodes["energy"].sum() - before
            assert recomputed == pytest.approx(0 if math.isinf(change) else change, abs=1e-6)
            changed.append(bool(recomputed))

    check()
    assert sum(changed) >= 5


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(campaign_cases())
def test_timing_gives_up_only_on_moves_that_pass_the_limit(case):
    bench = Bench(case[0])
    for step in range(30 if bench.timing.activities else 0):
        activity, kinds = step % len(bench.timing.activities), [MOVES[step % len(MOVES)]]
        limited, _ = bench.attempt(kinds, activity, step, limit=1.0, state=bench.fresh())

        change, _ = bench.attempt(kinds, activity, step, state=bench.fresh())

        assert limited == change or (math.isinf(limited) and change > 1)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(campaign_cases(loose=True))
def test_with_leads_and_finish_links_the_kernels_keep_a_schedule_that_the_rules_accept(case):
    """Around a cycle that gains no days they may wait too long, but they never start too soon."""
    bench = Bench(case[0])
    for step in range(40 if bench.timing.activities else 0):
        bench.attempt([MOVES[step % len(MOVES)]], step % len(bench.timing.activities), step)

        plain = bench.code.encode(bench.visits())
        assert (plain["start"] <= bench.state.best["start"]).all()
        assert bench.fresh().best.tolist() == plain.tolist()


def test_a_move_that_makes_a_cycle_is_refused():
    """B waits for A by way of M, on another vessel, so it cannot go ahead of A."""
    work = {
        "A": {"days": {"R1": 5}},
        "M": {"days": {"R2": 5}, "after": ["A"]},
        "B": {"days": {"R1": 5}, "after": ["M"]},
    }
    bench = Bench(small_campaign(work))

    for seed in range(200):
        bench.attempt([MOVES[seed % len(MOVES)]], seed % 3, seed)

        assert bench.state.best["start"].tolist() == [0, 5, 10]


@pytest.mark.parametrize(
    ("east", "north", "speed"), [(30, 40, 50), (0.3, 0.4, 0.1), (3.3, 5.6, 1.3)]
)
def test_a_trip_of_almost_whole_days_is_rounded_as_the_rules_round_it(east, north, speed):
    rig = {"id": "R1", "position": [0, 0], "speed": speed}
    bench = Bench(small_campaign({"A": {"days": 1, "position": [east, north]}}, vessels=[rig]))

    assert bench.state.nodes["start"][0] == math.ceil(math.dist((0, 0), (east, north)) / speed)
