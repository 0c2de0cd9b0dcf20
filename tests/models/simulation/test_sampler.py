"""The sampler against its closed forms, and the reports that a world makes of it."""

from datetime import timedelta

import numpy as np
import pytest

from models.days import Horizon
from models.distributions import Triangular, TwoPieceLognormal
from models.errors import InputError
from models.registry import kind_of
from models.risks import Risks, without_uncertainty
from models.simulation.draws import normal_scores
from models.simulation.sampler import RealDays, Sampler
from models.simulation.world import World
from tests.support.plans import TODAY, day, entry, small_plan

MANY = range(20_000)


def plan_with(**uncertainty):
    work = {"A": 20, "B": {"days": 10, "release": day(25)}}
    schedule = [entry("V1", 0, "A"), entry("V1", 27, "B")]
    return small_plan(work, schedule, rules={"uncertainty": uncertainty})


def sample(plan, days, worlds=MANY, seed=1):
    return Sampler(plan, TODAY, seed).draw(worlds, days)


def days_down(worlds):
    return (worlds.breakdown_ends - worlds.breakdown_starts).sum(axis=-1)


def test_the_default_worlds_have_the_stated_distributions():
    plan = plan_with()
    risks = Risks(plan)

    worlds = sample(plan, 365)

    slips = worlds.release_slips[:, 1]
    assert (slips > 0).mean() == pytest.approx(0.1, abs=0.01)
    assert set(slips.tolist()) == {0, *range(5, 41)}
    assert (slips.mean(), slips.var()) == pytest.approx(
        risks.release_slip(plan.activities[1]), rel=0.06
    )
    assert not worlds.release_slips[:, 0].any()
    lengths = worlds.breakdown_ends - worlds.breakdown_starts
    assert set(lengths.ravel().tolist()) == {0, *range(2, 16)}
    assert (lengths > 0).sum(axis=-1).mean() == pytest.approx(2, rel=0.06)
    lost = days_down(worlds)[:, 0]
    assert (lost.mean() / 365, lost.var() / 365) == pytest.approx(risks.downtime(), rel=0.15)


@pytest.mark.parametrize("days", [Triangular(80, 100, 140), TwoPieceLognormal(80, 100, 170)])
def test_real_days_have_the_moments_and_the_quantiles_of_their_distribution(days):
    real = RealDays([days]).at(sample(plan_with(), 1).duration_ranks[:, :1])

    assert real.mean() == pytest.approx(days.mean, rel=0.01)
    assert real.var() == pytest.approx(days.variance, rel=0.06)
    assert np.median(real) == pytest.approx(days.median, abs=1)
    for value in (85, 100, 130):
        assert (real <= value).mean() == pytest.approx(days.share_below(value + 0.5), abs=0.01)


def test_begun_work_takes_more_than_it_has_taken():
    days = [TwoPieceLognormal(10, 20, 40), Triangular(10, 10, 10)]

    real = RealDays(days, worked=[20, 14]).at(sample(plan_with(), 1).duration_ranks)

    passed = days[0].share_below(20.5)
    assert real.min(axis=0).tolist() == [21, 15]
    expected = (days[0].share_below(40.5) - passed) / (1 - passed)
    assert (real[:, 0] <= 40).mean() == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_overruns_go_together_and_keep_their_own_distributions(correlation):
    ranks = sample(plan_with(correlation=correlation), 1).duration_ranks

    assert np.corrcoef(normal_scores(ranks).T)[0, 1] == pytest.approx(correlation, abs=0.02)
    assert np.quantile(ranks[:, 1], [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.01)


def test_a_vessel_has_its_own_breakdowns():
    plan = plan_with()
    frail = plan.vessels[0].but(breakdowns_per_year=6, breakdown_days=(3, 3))
    plan = plan.but(vessels=(frail, frail.but(id="V2", breakdowns_per_year=0)))

    lost = days_down(sample(plan, 365, range(3000))).mean(axis=0)

    assert lost.tolist() == [pytest.approx(18, rel=0.08), 0]


@pytest.mark.parametrize("spell", [1, 4])
def test_weather_takes_its_share_of_each_month(spell):
    plan = plan_with(weather={"jun": 0.3, "jul": 0.3}, weather_spell_days=spell)
    summer = np.array([(TODAY + timedelta(n)).month in (6, 7) for n in range(365)])

    bad = sample(plan, 365, range(3000)).bad_weather

    assert not bad[:, ~summer].any()
    assert bad[:, summer].mean() == pytest.approx(0.3, abs=0.01)
    assert bad.sum(axis=1).var() == pytest.approx(61 * 0.21 * (2 * spell - 1), rel=0.12)


def test_a_world_is_the_same_whatever_else_is_drawn():
    plan = plan_with(weather=0.2, weather_spell_days=3)
    other = plan_with(weather=0.2, weather_spell_days=3, late_releases=1).without("A")

    few, many = sample(plan, 200, range(4, 6)), sample(other, 365, range(9))

    assert np.array_equal(few.duration_ranks[:, 1], many.duration_ranks[4:6, 0])
    assert np.array_equal(few.bad_weather, many.bad_weather[4:6, :200])
    first = few.breakdown_starts[..., 0]
    assert np.array_equal(np.minimum(first, 200), np.minimum(many.breakdown_starts[4:6, :, 0], 200))


def test_each_fact_is_reported_on_the_day_that_it_would_be_known():
    risks = {"duration": [1.5] * 3, "late_releases": 1, "late_release_days": [7, 7]}
    plan = plan_with(breakdowns_per_year=0, **risks)
    timeline = kind_of(plan).timeline(plan, Horizon(TODAY))
    world, lived = World(plan, timeline, sample(plan, 60, range(1)), 0), without_uncertainty(plan)

    news = {n: own for n in range(60) if (own := world.news(TODAY + timedelta(n), lived, timeline))}

    assert news == {
        7: [("activity.delayed", {"activity": "A", "days": 10})],
        15: [("release.shifted", {"activity": "B", "release": day(32)})],
        34: [("activity.delayed", {"activity": "B", "days": 5})],
    }
    assert world.is_over


def test_bad_weather_stops_the_whole_fleet():
    plan = plan_with(breakdowns_per_year=0, late_releases=0, weather={"jun": 1})
    timeline = kind_of(plan).timeline(plan, Horizon(TODAY))

    reports = World(plan, timeline, sample(plan, 300, range(1)), 0).everything(plan)

    down = [(d["vessel"], d["from"], d["until"]) for kind, d in reports if kind == "vessel.down"]
    assert down == [(v.id, f"{TODAY.year}-06-01", f"{TODAY.year}-06-30") for v in plan.vessels]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"duration": [1.4, 1, 0.8]}, r"duration: must be \[least, likeliest, most\], in that"),
        ({"duration": 1.2}, r"duration: must be \[least, likeliest, most\]"),
        ({"breakdown_days": [0, 3]}, r"breakdown_days\[0\]"),
        ({"late_releases": 10}, "late_releases: must be at most 1"),
        ({"weather": [0.1, 0.2]}, "weather: must be twelve shares"),
        ({"weather": {"jan": 20}}, "weather.jan: must be at most 1"),
        ({"weather": 1}, "weather: may take at most 90% of the year"),
        ({"durations": [{"type": "line"}]}, r"durations\[0\]: give factor_p10 and factor_p90"),
        ({"durations": [{"days_p10": 9, "days_p90": 3}]}, r"days_p90 \(3\) is below days_p10"),
        ({"durations": [{"factor_p90": 2}] * 2}, "has 2 rows for any type on any vessel"),
        ({"durations": [{"vessel": "V9", "factor_p90": 2}]}, "vessel: unknown vessel"),
    ],
)
def test_a_bad_uncertainty_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        plan_with(**keys)
