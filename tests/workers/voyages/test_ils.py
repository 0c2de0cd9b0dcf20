"""The default search: its quality, its last pass, and large or odd plans."""

import threading
from datetime import date

import pytest
from hypothesis import given

from models.days import Horizon
from models.registry import KINDS, parse_plan
from tests.support.plans import day, entry, fixture, small_plan
from tests.workers.voyages.support import (
    appendix,
    cargoes,
    drafts,
    given_routes,
    insertions,
    iterations,
    rank_of,
    repair,
    seeded,
    whole,
)
from workers.method import Budget
from workers.voyages.ils import solve
from workers.voyages.kernels.anneal import anneal
from workers.voyages.kernels.cunha import iterate
from workers.voyages.kernels.evaluate import load_best
from workers.voyages.published import cunha2017


def broken_fleet(vessels, days=90, one_family=False):
    """A generated fleet in which every third vessel is down for a month."""
    start = date(2027, 1, 1)
    plan = KINDS["voyages"].generate(name="fleet", vessels=vessels, start=start, days=400, seed=1)
    document = plan.to_json()
    for vessel in document["vessels"][::3]:
        vessel["outages"] = [{"from": "2027-02-10", "until": "2027-03-10"}]
    for vessel in document["vessels"] if one_family else ():
        vessel["family"] = "all"
    return repair(parse_plan(document), Horizon(date(2027, 2, 1), days))


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_of_the_thesis(seed):
    draft = appendix()

    result = solve.solve(whole(draft), iterations(2_000, seed=seed))

    assert draft.adopt(result.routes).score.total == 0.7


@pytest.mark.parametrize("scale", [1e-3, 1e5])
def test_the_scale_of_the_weights_does_not_matter(scale):
    weights = {"well_delay": 0.6 * scale, "overrun": 0.35 * scale, "idle": 0.05 * scale}
    plan = parse_plan(fixture("appendix.json") | {"rules": {"weights": weights}})
    draft = repair(plan, Horizon(date(2027, 4, 1)))

    result = solve.solve(whole(draft), iterations(2_000))

    assert draft.adopt(result.routes).score.total == pytest.approx(0.7 * scale)


def test_it_stops_at_the_bound():
    draft = repair(small_plan({"A": 60, "B": 60}, [entry("V1", 0, "A", "B")]))

    result = solve.solve(whole(draft), iterations(10**9))

    assert (draft.rank(result.routes, 0).cost, result.bound, result.optimal) == (0, 0, True)
    assert result.iterations < 50


def test_a_fleet_of_pinned_voyages_is_left_almost_at_once():
    schedule = [entry(f"V{n % 2 + 1}", 10 * n, f"A{n}", pinned=True) for n in range(9)]
    problem = whole(repair(small_plan({f"A{n}": 5 for n in range(9)}, schedule)))

    result = solve.solve(problem, iterations(10**9))

    assert cargoes(result.routes) == cargoes(given_routes(problem))
    assert result.iterations < 100


def test_routes_that_nothing_beats_come_back_unchanged():
    first = appendix()
    draft = repair(
        first.adopt(solve.solve(whole(first), iterations(2_000)).routes).plan,
        Horizon(date(2027, 4, 1)),
    )

    result = solve.solve(whole(draft), iterations(1_000, seed=9))

    assert cargoes(result.routes) == cargoes(given_routes(whole(draft)))


@pytest.mark.parametrize(("move_cost", "moved"), [(0.3, 1), (0.4, 0)])
def test_a_move_must_gain_more_than_it_is_charged(move_cost, moved):
    plan = small_plan({"A": 42, "B": 42}, [entry("V1", 0, "A", "B", end=day(89))])
    draft = repair(plan)

    result = solve.solve(whole(draft, move_cost), iterations(100))

    assert draft.repaired.score.total == 0.35
    assert draft.rank(result.routes, move_cost).moved == moved


@seeded(25)
@given(drafts(fewest_movable=6))
def test_no_moved_activity_could_go_home_for_free(draft):
    problem = whole(draft)
    routes = cargoes(solve.solve(problem, iterations(1_000)).routes)
    rank = rank_of(draft, routes)

    for activity in (a for a in problem.activities if a.origin in routes):
        without = {
            vessel: [rest for cargo in route if (rest := [a for a in cargo if a != activity.id])]
            for vessel, route in routes.items()
        }
        for route in insertions(without[activity.origin], activity.id):
            assert (rank_of(draft, without | {activity.origin: route}) or rank)[:4] >= rank[:4]


def test_two_families_hurry_for_a_well_that_neither_could_save_alone():
    """Each must pay for a second voyage, since its long activity cannot wait for the release."""
    activities, schedule = {}, []
    for vessel in ("N", "S"):
        activities[f"{vessel}-other"] = {"days": 70, "release": day(5)}
        activities[f"{vessel}-well"] = {"days": 10, "well": "W"}
        schedule.append(entry(vessel, 5, f"{vessel}-well", f"{vessel}-other", end=day(91)))
    plan = small_plan(
        activities,
        schedule,
        vessels=[{"id": name, "family": name} for name in ("N", "S")],
        wells=[{"id": "W", "due": day(15)}],
    )
    draft = repair(plan)

    result = solve.solve(whole(draft), iterations(200))

    assert draft.repaired.score.total == 0.6 * 5 + 2 * 0.05 * 5
    assert draft.adopt(result.routes).score.total == 2 * 0.35 * 2


@pytest.mark.parametrize(
    "shape", [{"vessels": 13, "days": 365}, {"vessels": 40, "one_family": True}], ids=str
)
def test_a_year_or_a_large_family_gains_the_same_on_any_threads(shape):
    draft = broken_fleet(**shape)
    problem = whole(draft)

    one, two = (solve.solve(problem, iterations(2_000, threads=n)) for n in (1, 2))

    assert one.routes == two.routes
    assert draft.adopt(one.routes).score.total < draft.repaired.score.total / 2


def test_warming_loads_all_that_a_search_calls_and_leaves_no_thread():
    threads = threading.active_count()
    solve.warm()
    cunha2017.warm()
    loaded = [list(kernel.signatures) for kernel in (anneal, iterate, load_best)]

    solve.solve(whole(appendix()), Budget(seconds=0.05, threads=2))
    cunha2017.solve(whole(appendix()), iterations(5))

    assert [len(signatures) for signatures in loaded] == [1, 1, 1]
    assert [kernel.signatures for kernel in (anneal, iterate, load_best)] == loaded
    assert threading.active_count() == threads
