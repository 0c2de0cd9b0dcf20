"""The fit and its check, on cases whose truth is known."""

import math
import random
from datetime import date, timedelta

import pytest

from models.errors import InputError
from models.learning.cases import Case, PastWork
from models.learning.durations import fit_durations
from models.learning.lessons import lessons_of

Z90 = 1.2816


def drawn(count, median, sigma=0.3, *, seed=0, first=date(2020, 1, 1), every=1, **keys):
    draw = random.Random(seed).lognormvariate
    days = (first + timedelta(n * every) for n in range(count))
    return [Case(draw(math.log(median), sigma), began=d, ended=d, **keys) for d in days]


def test_a_large_group_gets_its_own_quantiles():
    cases = drawn(1500, 13, planned=10, type="line") + drawn(1500, 40, planned=20, type="manifold")

    model = fit_durations(cases, (), in_factors=True)

    for work, median in (("line", 1.3), ("manifold", 2)):
        truth = [median * math.exp(z * 0.3) for z in (-Z90, 0, Z90)]
        assert model.quantiles((work,)) == pytest.approx(truth, rel=0.04)


def test_a_small_group_is_drawn_towards_the_whole_and_a_tiny_one_has_no_row():
    def median(count):
        common = [c for n in range(6) for c in drawn(50, 30, 0.8, seed=n, type=f"T{n}")]
        model = fit_durations(common + drawn(count, 90, 0.1, type="rare"), (), in_factors=False)
        return model.quantiles(("rare",))[1], model.quantiles(())[1]

    (tiny, whole), (small, _), (large, _) = map(median, (2, 5, 200))

    assert whole == tiny < small < 65 < 85 < large


def test_groups_that_clearly_differ_are_hardly_shrunk():
    cases = drawn(8, 10, 0.05, planned=10, type="line") + drawn(8, 20, 0.05, planned=10, type="tie")

    assert fit_durations(cases, (), in_factors=True).quantiles(("tie",))[1] > 1.85


def test_recent_work_counts_for_more():
    cases = drawn(200, 20, 0.1, first=date(2000, 1, 1)) + drawn(100, 40, 0.1)

    assert fit_durations(cases, (), in_factors=False).quantiles(())[1] > 36


@pytest.mark.parametrize(
    ("median", "sigma", "verdict"),
    [(50, 0.3, "calibrated"), (90, 0.3, "too narrow"), (50, 0.1, "too wide")],
)
def test_the_check_sees_whether_the_latest_work_is_like_the_earlier(median, sigma, verdict):
    latest = drawn(200, median, sigma, seed=1, first=date(2023, 1, 1))

    lessons = lessons_of(PastWork(drawn(600, 50) + latest), (), None)

    assert (lessons.check.learned_from, lessons.check.cases) == (600, 200)
    assert (lessons.check.verdict, len(lessons.cases)) == (verdict, 800)


def test_work_that_was_under_way_on_the_day_is_neither_learned_from_nor_checked():
    running = Case(900, began=date(2020, 1, 5), ended=date(2022, 6, 22))

    lessons = lessons_of(PastWork([*drawn(20, 10), running]), (), date(2020, 1, 10))

    assert (len(lessons.cases), lessons.check.cases) == (10, 10)
    assert lessons.left_out == {"not over by 2020-01-10": 11}


@pytest.mark.parametrize(("shared", "expected"), [(0, 0), (0.3, 0.5)])
def test_overruns_that_go_together_give_a_correlation(shared, expected):
    draw = random.Random(3).lognormvariate
    quarters = (date(2000 + n // 4, 1 + n % 4 * 3, 1) for n in range(80))
    cases = [
        case
        for n, first in enumerate(quarters)
        for case in drawn(10, 100 * draw(0, shared), seed=n, first=first)
    ]

    found = lessons_of(PastWork(cases), (), None).uncertainty()["correlation"]

    assert found == pytest.approx(expected, abs=0.1)


def test_too_little_work_is_refused():
    with pytest.raises(InputError, match="need 5 finished activities, and it has 4"):
        lessons_of(PastWork(drawn(4, 10)), (), None)
