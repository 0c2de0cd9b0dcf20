"""A rig is where it has had time to sail, knowing what was known then."""

from datetime import timedelta

import pytest

from tests.support.campaigns import small_campaign, visits
from tests.support.events import after, event
from tests.support.plans import TODAY, day, entry

POSITIONS = {"home": [0, 0], "east": [2000, 0], "near east": [2000, 100], "west": [-2000, 0]}
TABLE = [["home", "east", 20], ["home", "west", 20], ["east", "west", 40]]
TABLE += [["home", "near east", 21], ["east", "near east", 1]]


@pytest.fixture(params=["positions", "table"])
def under_way(request):
    """R1 finished at home 10 days ago, and is halfway to the east."""
    by_table = request.param == "table"
    return small_campaign(
        {"A": {"days": 5, "well": "home"}, "B": {"days": 5, "well": "east"}},
        [entry("R1", -15, "A"), entry("R1", 10, "B")],
        vessels=["R1" if by_table else {"id": "R1", "position": [0, 0], "speed": 100}],
        wells=[{"id": w} | ({} if by_table else {"position": at}) for w, at in POSITIONS.items()],
        rules={"travel": TABLE if by_table else []},
        start=day(-15),
    )


@pytest.mark.parametrize(("well", "start"), [("home", 10), ("west", 30), ("near east", 11)])
def test_a_rig_whose_work_is_replaced_turns_where_it_is(under_way, well, start):
    added = event("activity.added", activity={"id": "N", "days": 5, "well": well})
    turned = after(under_way, added, event("activity.cancelled", activity="B"))

    assert visits(turned)["N"][1] == start
    assert visits(after(turned, today=TODAY + timedelta(4)))["N"][1] == start


def test_a_rig_that_had_time_to_get_there_starts_when_its_work_is_released_sooner(under_way):
    waiting = after(under_way, event("release.shifted", activity="B", release=day(60)))

    sooner = event("release.shifted", activity="B", release=day(0))

    assert visits(after(waiting, sooner, today=TODAY + timedelta(15)))["B"][1] == 15


def test_a_rig_that_need_not_have_left_yet_is_still_at_hand(under_way):
    waiting = after(under_way, event("release.shifted", activity="B", release=day(200)))

    result = after(
        waiting, event("activity.added", activity={"id": "N", "days": 5, "well": "home"})
    )

    assert visits(result)["N"][1] == 0


def test_a_rig_whose_begun_work_is_cancelled_sails_from_there(under_way):
    added = event("activity.added", activity={"id": "N", "days": 5, "well": "west", "after": ["B"]})

    result = after(
        after(under_way, added),
        event("activity.cancelled", activity="B"),
        today=TODAY + timedelta(12),
    )

    assert visits(result)["N"][1] == 52


def test_work_that_is_handed_over_is_pinned_to_the_day_that_its_new_rig_arrives():
    rigs = [
        {"id": name, "position": [km, 0], "speed": 100} for name, km in (("R1", 0), ("R2", 2000))
    ]
    work = {"A": {"days": 10, "position": [0, 0]}}
    plan = small_campaign(work, [entry("R1", -4, "A")], vessels=rigs, start=day(-40))

    result = after(plan, event("activity.assigned", activity="A", vessel="R2"))

    assert (visits(result)["A"], str(result.schedule[-1].pinned)) == (("R2", 20, 26), day(20))
