import pytest

from models.replanning.declined import Reshuffle
from models.store import commit
from tests.support.deciding import Planner, breakdown, delay, homes
from tests.support.events import event
from tests.support.plans import day, entry, small_plan


def test_work_that_is_pushed_late_beyond_the_horizon_is_fetched_only_with_approval(workers):
    plan = small_plan(
        {"A": 100, "T": {"days": 10, "well": "W"}, "B": 5},
        [entry("V1", -5, "A"), entry("V1", 110, "T"), entry("V2", -2, "B")],
        wells=[{"id": "W", "due": day(130)}],
        rules={"approval": True},
    )
    desk = Planner(workers, plan.but(name="tail"))

    desk.send(delay(desk.name, "A", days=60))
    assert homes(desk.plan)["T"] == "V1"
    desk.cli("accept", desk.waiting.name)

    assert homes(desk.plan)["T"] == "V2"
    assert desk.newest.outlook_summary.late_critical == 0


@pytest.mark.parametrize("approval", [False, True])
def test_a_wrong_report_that_is_undone_does_not_end_a_refusal(planner, approval):
    desk = planner("campaign", approval=approval)
    before = homes(desk.plan)
    desk.send(breakdown(desk.name))
    desk.cli(*(("decline", desk.waiting.name) if approval else ("rollback", 1)))
    wrong = breakdown(desk.name, days=120)
    desk.send(wrong)
    assert desk.waiting or homes(desk.plan) != before

    desk.send(event("event.retracted", desk.name) | {"data": {"id": wrong["id"]}})
    desk.send(delay(desk.name))

    assert (desk.waiting, homes(desk.plan)) == (None, before)


def test_what_waits_stays_when_the_next_search_finds_only_what_was_refused(planner):
    desk = planner("campaign", approval=True)
    desk.send(breakdown(desk.name))
    offered = desk.document(desk.waiting.name)["schedule"]
    with desk.database.write() as session:
        refused = Reshuffle(activities=("A",), gain=1000, breach=0)
        commit.keep_declined(commit.advance(session, desk.name, None), [refused])

    desk.send(delay(desk.name, "Z"), delay(desk.name))

    assert desk.waiting.version == 3
    starts = [(e["vessel"], e["start"]) for e in desk.document(desk.waiting.name)["schedule"]]
    assert starts == [(e["vessel"], e["start"]) for e in offered]
