"""Where an assumed start gives way, where it stands, and what comes back with a correction."""

from datetime import timedelta

import pytest

from models.registry import parse_plan
from tests.support.campaigns import small_campaign
from tests.support.events import after, event, replan
from tests.support.plans import TODAY, day, entry, entry_of, routes, small_plan

both_kinds = pytest.mark.parametrize("kind", ["voyages", "campaign"])


def in_a_row(kind, first, **days):
    """One vessel does these activities back to back, each in an entry that takes just its days."""
    schedule, start = [], first
    for name, length in days.items():
        schedule.append(entry("V1", start, name))
        start += length
    if kind == "campaign":
        return small_campaign(days, schedule, vessels=["V1"], start=day(-200))
    work = {name: {"days": length, "load": 60} for name, length in days.items()}
    rules = {"setup_days": {"line": 0}, "return_days": 0}
    return small_plan(work, schedule, vessels=["V1"], rules=rules)


def spans(plan):
    """Each activity's entry, from its first day to the day after, counted from TODAY."""
    return {
        name: ((e.start - TODAY).days, (e.end - TODAY).days + 1)
        for e in plan.schedule
        for name in e.activities
    }


def down(first, last, **keys):
    return event("vessel.down", vessel="V1", from_=day(first), until=day(last), **keys)


def started(name, on, **keys):
    return event("voyage.started", activity=name, on=day(on), **keys)


def finished(name, on):
    return event("activity.finished", activity=name, on=day(on))


def outcome(plan, *events, **options):
    work = replan(plan, *events, **options)
    return spans(work.draft.repaired.plan), work.verdicts[-1]


def through_a_file(plan, *events, days=0):
    """Only what the plan's own JSON holds reaches the next replan."""
    return parse_plan(after(plan, *events, today=TODAY + timedelta(days)).to_json())


@both_kinds
@pytest.mark.parametrize(("first", "expected"), [(-5, (0, 10)), (-4, (-5, 7))])
def test_only_an_outage_that_covers_an_assumed_start_undoes_it(kind, first, expected):
    assert outcome(in_a_row(kind, -5, A=10), down(first, first + 1))[0]["A"] == expected


@both_kinds
def test_a_reported_start_stands_in_an_outage_with_a_warning(kind):
    days, verdict = outcome(in_a_row(kind, -5, A=10), started("A", -5), down(-6, -4))

    assert (days["A"][0], "its vessel is down" in verdict.warnings[0]) == (-5, True)


@both_kinds
@pytest.mark.parametrize(
    "fact",
    [
        down(-30, 20),
        event("release.shifted", activity="A", release=day(5)),
        event("activity.cancelled", activity="A"),
    ],
    ids=lambda one: one["type"],
)
@pytest.mark.parametrize("days_ago", [14, 15])
def test_work_assumed_finished_over_14_days_ago_stays_done(kind, fact, days_ago):
    start = -days_ago - 9

    days, verdict = outcome(in_a_row(kind, start, A=10), fact)

    stays = days_ago > 14
    assert (days.get("A") == (start, start + 10), bool(verdict.warnings)) == (stays, stays)


@both_kinds
def test_a_late_delay_shifts_old_work_but_never_undoes_it(kind):
    plan = in_a_row(kind, -60, A=20, B=20, C=30)

    assert outcome(plan, event("activity.delayed", activity="A", days=3))[0]["B"] == (-37, -17)
    days, verdict = outcome(plan, event("activity.delayed", activity="A", days=60))
    assert (days, "B stays done" in verdict.warnings[-1]) == (spans(plan), True)


@both_kinds
@pytest.mark.parametrize(
    ("on", "a", "words"), [(-5, (-10, -5), "counts as done"), (-6, (4, 14), "remains to be done")]
)
def test_work_before_a_reported_start_is_done_if_half_its_days_fit(kind, on, a, words):
    days, verdict = outcome(in_a_row(kind, -10, A=10, B=10), started("B", on))

    assert (days["A"], days["B"][0]) == (a, on)
    assert f"A {words}" in verdict.reason


@pytest.mark.parametrize(("on", "order"), [(-2, ["A", "B"]), (-3, ["B", "A"])])
def test_so_is_work_on_board_before_a_reported_finish(on, order):
    plan = small_plan({"A": 10, "B": 10}, [entry("V1", -22, "A", "B")])

    assert routes(after(plan, finished("B", on)))["V1"] == [order]


@both_kinds
def test_a_finish_a_little_early_leaves_a_short_job_before_it_done(kind):
    days, verdict = outcome(in_a_row(kind, -40, A=2, B=40), finished("B", -2))

    assert (days, verdict.reason) == ({"A": (-40, -38), "B": (-38, -1)}, None)


WRONG_AND_RIGHT = [
    (down(-20, 30, outage="o"), down(-1, 3, outage="o")),
    (down(-3, 30, outage="o", abort=True), down(-3, 3, outage="o")),
    (finished("C", -15), finished("C", 0)),
    (started("C", -19), started("C", -2)),
    tuple(event("release.shifted", activity="B", release=day(d)) for d in (40, -40)),
]


@both_kinds
@pytest.mark.parametrize(("wrong", "right"), WRONG_AND_RIGHT, ids=lambda one: one["type"])
def test_a_correction_on_the_same_day_gives_the_past_of_the_right_report(kind, wrong, right):
    plan = in_a_row(kind, -22, A=10, B=10, C=3)

    corrected = through_a_file(through_a_file(plan, wrong), right)

    assert corrected.same_as(after(plan, right))


@both_kinds
def test_a_later_correction_brings_back_what_had_left_unless_it_left_again(kind):
    plan = in_a_row(kind, -5, A=20)
    right = down(40, 41, outage="o")

    waiting = through_a_file(plan, down(-6, 30, outage="o"))
    assert spans(through_a_file(waiting, right, days=3))["A"] == (-5, 15)

    left_again = through_a_file(plan, down(-6, 0, outage="o"))
    assert spans(through_a_file(left_again, right, days=3))["A"] == (1, 21)


@both_kinds
def test_a_start_from_before_work_was_planned_again_is_that_of_its_old_entry(kind):
    replanned = through_a_file(in_a_row(kind, -5, A=20), down(-5, -5))

    assert spans(after(replanned, started("A", -4)))["A"] == (-4, 16)


def test_a_start_that_a_planner_edits_is_not_put_back():
    pushed = through_a_file(in_a_row("voyages", -20, A=10, B=20), finished("A", -9)).to_json()
    pushed["schedule"][1]["start"] = day(-3)

    assert spans(after(parse_plan(pushed), down(50, 51)))["B"] == (-3, 17)


@both_kinds
def test_history_that_a_plan_came_with_is_no_contradiction(kind):
    plan = in_a_row(kind, -5, A=10)
    plan = plan.but(activities=(plan.activities[0].but(release=TODAY),))

    assert outcome(plan, down(50, 51))[0]["A"] == (-5, 5)


@both_kinds
def test_progress_sets_the_end_whatever_the_start_and_later_delays_add_to_it(kind):
    plan = after(
        in_a_row(kind, -5, A=10, B=5), event("activity.progressed", activity="A", remaining_days=8)
    )

    assert spans(plan) == {"A": (-5, 8), "B": (8, 13)}
    assert spans(after(plan, started("A", -7)))["A"] == (-7, 8)
    assert spans(after(plan, event("activity.delayed", activity="A", days=2), down(1, 1)))["A"] == (
        -5,
        11,
    )


@both_kinds
def test_reopened_work_has_not_begun_whatever_the_calendar_says(kind):
    plan = after(in_a_row(kind, -40, A=10), started("A", -40), finished("A", -31))

    reopened = after(plan, event("activity.reopened", activity="A"))

    assert (spans(reopened)["A"], entry_of(reopened, "A").started) == ((0, 10), None)


def test_reopening_a_line_leaves_the_start_that_was_reported_for_its_voyage():
    plan = small_plan({"A": 10, "B": 10}, [entry("V1", -8, "A", "B")])

    result = after(
        plan, started("A", -8), finished("B", 0), event("activity.reopened", activity="B")
    )

    assert result.same_as(after(plan, started("A", -8)))


def test_work_that_waits_for_a_start_that_gave_way_gives_way_too():
    work = {"A": 5, "B": {"days": 9, "after": ["A"]}}
    plan = small_campaign(work, [entry("R1", -8, "A"), entry("R2", -3, "B")], start=day(-50))

    late = after(plan, event("release.shifted", activity="A", release=day(2)))

    assert spans(late) == {"A": (2, 7), "B": (7, 16)}


@both_kinds
def test_a_finish_before_its_reported_start_is_impossible_in_either_order(kind):
    for events in ((started("A", -3), finished("A", -4)), (finished("A", -4), started("A", -3))):
        verdict = outcome(in_a_row(kind, -5, A=10), *events)[1]

        assert (verdict.outcome, "correct one of them" in verdict.reason) == ("rejected", True)


@both_kinds
@pytest.mark.parametrize("days", [12, 90])
def test_old_work_returns_to_its_days_when_a_mistake_is_corrected_days_later(kind, days):
    plan = in_a_row(kind, -70, A=17, B=17, C=17, D=60)
    wrong = through_a_file(plan, event("activity.delayed", activity="A", days=days))

    assert spans(through_a_file(wrong, days=20)) == spans(wrong)
    corrected = through_a_file(wrong, event("activity.delayed", activity="A", days=-days), days=1)
    assert spans(corrected) == spans(plan)


def test_a_new_rule_is_no_report_on_the_voyages_that_are_over():
    plan = in_a_row("voyages", -40, A=17, B=17, C=17)

    edited = through_a_file(plan, event("rules.changed", rules={"return_days": 3}))

    assert spans(through_a_file(edited, days=5)) == spans(plan) | {"C": (-6, 14)}


@pytest.mark.parametrize(
    "news",
    [
        event("release.shifted", activity="P", release=day(0)),
        event(
            "activity.added", activity={"id": "Q", "days": 10, "needs_vessel": False}, before=["K"]
        ),
    ],
    ids=lambda one: one["type"],
)
def test_an_assumed_start_waits_for_a_permit(news):
    work = {"P": {"days": 10, "needs_vessel": False}, "K": {"days": 10, "after": ["P"]}}
    plan = small_campaign(work, [entry("R1", -3, "K")], start=day(-13))

    assert spans(after(plan, news))["K"] == (10, 20)


@both_kinds
@pytest.mark.parametrize(("finish", "warned"), [(-10, False), (-2, True)])
def test_reports_that_overlap_by_more_than_a_handover_stand_with_a_warning(kind, finish, warned):
    days, verdict = outcome(
        after(in_a_row(kind, -20, A=10, B=20), started("B", -10)), finished("A", finish)
    )

    assert (days["A"], days["B"][0], bool(verdict.warnings)) == ((-20, finish + 1), -10, warned)
