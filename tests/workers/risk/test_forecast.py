"""Forecasts against closed forms, and what they say of their causes and their assumptions."""

import math
from datetime import timedelta
from itertools import accumulate, count
from statistics import NormalDist

import pytest

from models.days import Horizon
from models.errors import InputError
from models.registry import KINDS
from tests.support.campaigns import small_campaign
from tests.support.plans import TODAY, day, entry, small_plan
from workers.risk.forecast import forecast

CERTAIN = {"duration": [1, 1, 1], "breakdowns_per_year": 0, "late_releases": 0}
NO_SETUP = {"setup_days": {"line": 0}, "return_days": 0}
Z90 = NormalDist().inv_cdf(0.9)


@pytest.fixture(params=["voyages", "campaign"])
def make(request):
    """Plans of either kind whose work takes just its days, and all serves the well W."""

    def plan(work, schedule, *, due=None, vessels=("V1", "V2"), name="small", **uncertainty):
        build, rules = (
            (small_plan, NO_SETUP) if request.param == "voyages" else (small_campaign, {})
        )
        work = {
            a: {"well": "W"} | ({"days": d} if isinstance(d, int) else d) for a, d in work.items()
        }
        wells = [{"id": "W"} | ({"due": day(due - 1)} if due else {}), {"id": "X"}]
        rules = rules | {"uncertainty": CERTAIN | uncertainty}
        return build(work, schedule, vessels=vessels, wells=wells, rules=rules, name=name)

    return plan


def well_of(plan, **options):
    return forecast(plan, Horizon(TODAY), **{"samples": 20_000} | options).by_well["W"]


def days_until(well):
    """Its P10, P50 and P90, as days of work from today."""
    return [(last - TODAY).days + 1 for last in (well.p10, well.p50, well.p90)]


def quantiles(chance_by):
    return [next(n for n in count() if chance_by(n) >= share) for share in (0.1, 0.5, 0.9)]


def test_with_nothing_uncertain_every_date_is_the_planned_one(make):
    plan = make({"A": 10, "B": 5}, [entry("V1", 0, "A"), entry("V1", 30, "B")], due=35)

    found = forecast(plan, Horizon(TODAY), samples=10)

    (well,), (vessel,) = found.wells, found.vessels
    assert days_until(well) == days_until(vessel) == [35] * 3  # it waits by the planner's choice
    assert (well.on_time, well.late_days, well.drivers, well.done) == (1, 0, [], False)
    assert well.curve == [(well.planned, 1)]


def test_one_triangular_activity(make):
    well = well_of(make({"A": 100}, [entry("V1", 0, "A")], due=110, duration=[0.8, 1, 1.4]))

    expected = [80 + math.sqrt(0.1 * 60 * 20), 140 - math.sqrt(0.5 * 60 * 40), 140 - math.sqrt(240)]
    assert days_until(well) == pytest.approx(expected, abs=0.75)
    assert well.on_time == pytest.approx(1 - 29.5**2 / (60 * 40), abs=0.01)
    assert well.late_days == pytest.approx(30**3 / (3 * 60 * 40), rel=0.04)


def test_an_activity_s_own_range_comes_back_with_a_long_right_tail(make):
    plan = make({"A": {"days": 30, "days_p10": 24, "days_p90": 60}}, [entry("V1", 0, "A")])

    well = well_of(plan)

    assert days_until(well) == pytest.approx([24, 30, 60], abs=1)
    p99 = 30 * 2 ** (NormalDist().inv_cdf(0.99) / Z90)
    assert (well.curve[-1][0] - TODAY).days + 1 == pytest.approx(p99, rel=0.05)


@pytest.mark.parametrize("correlation", [0, 1])
def test_a_chain_adds_variances_or_else_deviations(make, correlation):
    work = {f"A{n}": 50 for n in range(16)}
    schedule = [entry("V1", 50 * n, name) for n, name in enumerate(work)]

    well = well_of(make(work, schedule, duration=[0.6, 1, 1.4], correlation=correlation))

    alone, together = Z90 * 4 * 20 / math.sqrt(6), 16 * 20 * (1 - math.sqrt(0.2))
    width = together if correlation else alone
    assert days_until(well) == pytest.approx([800 - width, 800, 800 + width], abs=0.04 * width)


def test_a_well_waits_for_the_later_of_two_vessels():
    work = {name: {"days": 100, "well": "W"} for name in "AB"}
    rules = NO_SETUP | {"uncertainty": CERTAIN | {"duration": [0.5, 0.5, 1.5]}}
    schedule = [entry("V1", 0, "A"), entry("V2", 0, "B")]

    well = well_of(small_plan(work, schedule, wells=[{"id": "W"}], rules=rules))

    expected = quantiles(lambda n: (1 - (min(150 - n - 0.5, 100) / 100) ** 2) ** 2)
    assert days_until(well) == pytest.approx(expected, abs=1)


def test_weather_makes_a_negative_binomial(make):
    well = well_of(make({"A": 40}, [entry("V1", 0, "A")], due=60, weather=0.3))

    by_day = [0] * 40 + list(accumulate(math.comb(39 + n, n) * 0.7**40 * 0.3**n for n in range(99)))
    assert days_until(well) == pytest.approx(quantiles(by_day.__getitem__), abs=1)
    assert well.on_time == pytest.approx(by_day[60], abs=0.01)
    assert [(driver.kind, driver.share) for driver in well.drivers] == [("weather", 1)]


def test_all_vessels_have_the_same_weather_and_only_in_its_months(make):
    work, schedule = (
        {"A": 60, "B": {"days": 60, "well": "X"}},
        [entry("V1", 0, "A"), entry("V2", 0, "B")],
    )

    one, other = forecast(make(work, schedule, weather={"apr": 0.5}), Horizon(TODAY)).wells

    assert one.curve == other.curve
    assert days_until(one)[1] == 75
    assert days_until(well_of(make(work, schedule, weather={"dec": 1}))) == [60] * 3


def test_breakdowns_make_a_poisson_count(make):
    frail = {"id": "V1", "breakdowns_per_year": 3.65, "breakdown_days": [20, 20]}

    well = well_of(make({"A": 200}, [entry("V1", 0, "A")], due=200, vessels=(frail, "V2")))

    assert well.on_time == pytest.approx(math.exp(-2), abs=0.01)
    assert days_until(well) == [200, 240, 280]
    assert [(driver.kind, driver.id) for driver in well.drivers] == [("vessel", "V1")]


def test_a_world_that_outlasts_the_first_guess_still_has_its_outages(make):
    well = well_of(make({"A": 30}, [entry("V1", 0, "A")], weather=0.9), samples=2000)

    assert days_until(well)[1] == pytest.approx(297, abs=6)


def test_a_release_slips_into_the_slack_before_it_delays_a_well(make):
    work = {"A": 20, "B": {"days": 10, "release": day(15)}}
    schedule = [entry("V1", 0, "A"), entry("V1", 20, "B")]

    well = well_of(make(work, schedule, due=30, late_releases=0.5, late_release_days=[1, 20]))

    assert well.on_time == pytest.approx(1 - 0.5 * 15 / 20, abs=0.01)
    assert [(d.kind, d.id, d.share) for d in well.drivers] == [("release", "B", 1)]


def test_begun_work_is_sampled_given_the_days_that_it_has_taken(make):
    plan = make({"A": 100}, [entry("V1", -95, "A")], duration=[0.5, 0.5, 1.5])
    plan = plan.but(start=TODAY - timedelta(95)) if plan.kind == "campaign" else plan

    expected = [54.5 * (1 - math.sqrt(1 - share)) + 0.5 for share in (0.1, 0.5, 0.9)]
    assert days_until(well_of(plan)) == pytest.approx(expected, abs=0.8)


def test_reported_work_is_certain_and_reported_days_left_are_the_median(make):
    def begun(**report):
        plan = make({"A": {"days": 100, **report}}, [entry("V1", -9, "A")], duration=[0.8, 1, 1.4])
        return well_of(plan.but(start=TODAY - timedelta(9)) if plan.kind == "campaign" else plan)

    finished, going = begun(finished_on=day(-2)), begun(remaining_days=20, progress_on=day(0))

    assert (days_until(finished), finished.done) == ([-1] * 3, True)
    assert days_until(going) == [17, 20, 24]


def test_drivers_share_the_variance_and_leave_out_what_slack_absorbs(make):
    def ranged(days, spread, **keys):
        return {"days": days, "days_p10": days - spread, "days_p90": days + spread, **keys}

    work = {"early": ranged(30, 9), "A": ranged(200, 20, release=day(200)), "B": ranged(200, 10)}
    schedule = [entry("V1", 0, "early"), entry("V1", 200, "A"), entry("V1", 400, "B")]

    drivers = well_of(make(work, schedule)).drivers

    assert [driver.id for driver in drivers] == ["A", "B"]
    assert [driver.share for driver in drivers] == pytest.approx([0.8, 0.2], abs=0.04)


def test_a_linked_rig_plan_s_spread_reaches_the_vessels(make):
    drilling = {"D": {"days": 30, "days_p10": 24, "days_p90": 60}}
    rigs = small_campaign(
        drilling, [entry("R1", 0, "D")], name="rigs", rules={"uncertainty": CERTAIN}
    )
    link = {"release_after": {"plan": "rigs", "activity": "D", "lag": 5}, "linked_release": day(35)}
    plan = make({"A": {"days": 10, **link}}, [entry("V1", 35, "A")])

    alone, linked = (forecast(plan, Horizon(TODAY), linked=plans) for plans in ({}, {"rigs": rigs}))

    assert days_until(alone.wells[0]) == [45] * 3
    assert "The linked plan rigs was not at hand" in alone.notes[-1]
    assert days_until(linked.wells[0]) == pytest.approx([39, 45, 75], abs=1)
    assert (linked.linked, linked.wells[0].drivers[0].message) == (
        ["rigs"],
        "D of rigs, for which A waits",
    )


def test_plans_that_link_in_a_circle_are_followed_once(make):
    def waiting(name, other):
        link = {"release_after": {"plan": other, "activity": "A"}}
        return make({"A": {"days": 10, **link}}, [entry("V1", 0, "A")], name=name)

    plans = {"one": waiting("one", "two"), "two": waiting("two", "one")}

    assert days_until(well_of(plans["one"], linked=plans, samples=5)) == [20] * 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_gives_the_same_forecast_on_any_number_of_threads(kind):
    plan = KINDS[kind].generate(name="year", vessels=4, start=TODAY, days=200, seed=1)

    one, three, other = (
        forecast(plan, Horizon(TODAY), samples=4000, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )

    assert one == three
    assert one.wells != other.wells
    assert all(well.p10 <= well.p50 <= well.p90 for well in one.wells)


def test_it_says_what_is_assumed():
    def notes(**keys):
        plan = small_plan({"A": {"days": 10, "well": "W"} | keys}, [], wells=[{"id": "W"}])
        return " ".join(forecast(plan, Horizon(TODAY), samples=5).notes)

    assert "nothing is reshuffled" in notes()
    assert "states no uncertainty, so the defaults hold. They are assumptions" in notes()
    assert "so it was repaired first" in notes()
    assert "are assumptions: a vessel breaks down 2 times" in notes(days_p90=15)
    assert "lie above their P90" in notes(days_p10=3, days_p90=5)


def test_an_empty_plan_has_an_empty_forecast_and_too_many_samples_are_refused(make):
    assert forecast(make({}, []), Horizon(TODAY)).wells == []
    with pytest.raises(InputError, match="samples: a plan of this size takes at most"):
        well_of(make({"A": 1}, [entry("V1", 0, "A")]), samples=10**8)
