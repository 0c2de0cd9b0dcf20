"""The parts that restate a rule for speed, held to the plain version."""

import numpy as np
import pytest
from hypothesis import given

from models.campaigns.travel import Travel
from tests.support import theses as cases
from tests.support.campaigns import campaign_cases, whole_problem
from tests.support.theses import cut_to, run, seeded, steps
from workers.campaigns.attempt import Attempt
from workers.campaigns.linear.matrix import Matrix
from workers.campaigns.published.milp import bucket_indexed, indexed_base, time_indexed
from workers.campaigns.published.tabu import hybrid, pure
from workers.campaigns.published.tabu.dispatch_rule import dispatch
from workers.campaigns.published.tabu.kernels.tables import time_order
from workers.campaigns.published.tabu.state import TabuState
from workers.campaigns.travel_matrix import TravelMatrix


@seeded(30)
@given(case=campaign_cases())
def test_the_table_of_trips_agrees_with_the_rules(case):
    problem = whole_problem(case[0])[1]
    trips, travel = TravelMatrix(problem), Travel(problem.travel)
    places = [thing.place for thing in (*problem.activities, *problem.vessels)]
    numbers = [*trips.of_activity, *trips.of_vessel]
    for speed in trips.speeds:
        plain = [[travel.days(here, there, speed) for there in places] for here in places]
        assert trips.days(speed)[np.ix_(numbers, numbers)].tolist() == plain


@pytest.mark.parametrize("search", [pure, hybrid])
@seeded(25)
@given(case=campaign_cases())
def test_each_tabu_move_costs_what_the_rules_say(search, case):
    attempt = Attempt(whole_problem(cut_to(case[0], "tabu"))[1], steps(5))
    if start := dispatch(attempt):
        state, timing = TabuState(attempt, TravelMatrix(attempt.problem), start), attempt.timing
        for state.steps in range(5):
            search._step(state)
            order = [(state.names[n], state.vessels[state.home[n]]) for n in state.order]
            assert state.cost == pytest.approx(timing.cost(timing.time(order)))


def test_cp_retimes_the_thesis_s_neighbour_from_650_to_700():
    attempt = Attempt(whole_problem(cases.field_case_a())[1], steps(1))
    problem, timing = attempt.problem, attempt.timing
    start = timing.time([("2", "R2"), ("1", "R1"), ("3", "R2"), ("4", "R1"), ("5", "R1")])
    state = TabuState(attempt, TravelMatrix(problem), start)
    assert problem.total(state.cost) == 650
    order = hybrid.retime(state, state.order, state.home)
    assert problem.total(time_order(state.tables, order, state.home)) == 700


def test_h1_takes_the_well_with_most_oil_ahead_and_not_the_best_ratio():
    rules = {"objective": "production", "production_until": cases.day(99)}
    plan = cases.staged_field([[(20, ["R"])], [(1, ["R"])]], [3, 2], ["R"], **rules)
    assert run("tabu", plan, steps(0)).own_total == 3 * 80 + 2 * 79
    assert run("tabu", plan, steps(1)).own_total == 2 * 99 + 3 * 79


@pytest.mark.parametrize("method", ["tabu", "tabu-cp"])
def test_tabu_search_beats_h1_on_a_generated_field_and_a_seed_repeats(method):
    plan = cases.generated_field(4, 300, "production")
    first, again = (run(method, plan, steps(20)) for _ in range(2))
    assert first.routes == again.routes
    assert run(method, plan, steps(0)).own_total < first.own_total <= first.bound


@pytest.mark.parametrize("model", [bucket_indexed, time_indexed])
def test_a_model_s_size_is_known_before_it_is_built(model):
    problem = whole_problem(cases.bucket_case())[1]
    starts = indexed_base.legal_starts(Attempt(problem, steps(1)), narrow=False)
    matrix = Matrix()
    model._build(matrix, problem, starts)
    built, size = matrix.model(), model.size(starts)
    assert size.binaries == sum(built.variables.integers)
    assert size.entries / 2 <= len(built.linear_constraint_matrix.row_ids) <= size.entries
