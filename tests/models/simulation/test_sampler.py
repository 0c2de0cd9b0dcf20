"""The sampler against its closed forms, and the reports that a world makes of it."""

from datetime import timedelta

import numpy as np
import pytest

from models.days import Horizon
from models.errors import InputError
from models.registry import kind_of
from models.simulation.sampler import sample
from models.simulation.world import World
from tests.support.plans import TODAY, day, entry, small_plan


def plan_with(**uncertainty):
    work = {"A": 20, "B": {"days": 10, "release": day(25)}}
    schedule = [entry("V1", 0, "A"), entry("V1", 27, "B")]
    return small_plan(work, schedule, rules={"uncertainty": uncertainty})


def test_the_default_worlds_have_the_stated_distributions():
    plan = plan_with()

    worlds = sample(plan, days=365, worlds=20_000, seed=1)

    factors, slips = worlds.duration_factors, worlds.release_slips[:, 1]
    assert 0.8 <= factors.min() < factors.max() <= 1.4
    assert factors.mean() == pytest.approx(3.2 / 3, abs=0.003)
    assert (slips > 0).mean() == pytest.approx(0.1, abs=0.01)
    assert set(slips.tolist()) == {0, *range(5, 41)}
    assert not worlds.release_slips[:, 0].any()
    lengths = worlds.breakdown_ends - worlds.breakdown_starts
    assert set(lengths.ravel().tolist()) == {0, *range(2, 16)}
    assert (lengths > 0).sum(axis=-1).mean() == pytest.approx(2, rel=0.06)
    lost = (factors[:, 0] - 1) * 20 + sample_lost_days(plan, 20)
    risks = plan.rules.uncertainty
    assert lost.mean() == pytest.approx(20 * risks.slip_per_day, rel=0.1)
    assert lost.var() == pytest.approx(20 * risks.variance_per_day(20), rel=0.15)


def sample_lost_days(plan, days):
    worlds = sample(plan, days=days, worlds=20_000, seed=2)
    return (worlds.breakdown_ends - worlds.breakdown_starts)[:, 0].sum(axis=-1)


def test_a_world_is_the_same_however_many_are_drawn_and_whatever_the_other_risks():
    few = sample(plan_with(), days=365, worlds=2, seed=3)
    many = sample(plan_with(late_releases=1), days=365, worlds=9, seed=3)

    assert np.array_equal(few.duration_factors, many.duration_factors[:2])
    assert np.array_equal(few.breakdown_ends, many.breakdown_ends[:2])


def test_each_fact_is_reported_on_the_day_that_it_would_be_known():
    risks = {"duration": [1.5] * 3, "late_releases": 1, "late_release_days": [7, 7]}
    plan = plan_with(breakdowns_per_year=0, **risks)
    timeline = kind_of(plan).timeline(plan, Horizon(TODAY))
    world = World(plan, timeline, sample(plan, days=60, worlds=1, seed=0), 0)

    news = {n: own for n in range(60) if (own := world.news(TODAY + timedelta(n), plan, timeline))}

    assert news == {
        7: [("activity.delayed", {"activity": "A", "days": 10})],
        15: [("release.shifted", {"activity": "B", "release": day(32)})],
        34: [("activity.delayed", {"activity": "B", "days": 5})],
    }
    assert world.is_over


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"duration": [1.4, 1, 0.8]}, r"duration: must be \[least, likeliest, most\], in that"),
        ({"duration": 1.2}, r"duration: must be \[least, likeliest, most\]"),
        ({"breakdown_days": [0, 3]}, r"breakdown_days\[0\]"),
        ({"late_releases": 10}, "late_releases: must be at most 1"),
    ],
)
def test_a_bad_uncertainty_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        plan_with(**keys)
