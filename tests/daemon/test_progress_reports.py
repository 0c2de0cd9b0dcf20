"""Late, wrong and corrected reports give what a planner expects, on files and in the daemon."""

import json

import pytest

from tests.support import backends
from tests.support.desks import DaemonDesk, FileDesk, report, twin
from tests.support.events import event
from tests.support.plans import FIXTURES
from tests.support.service import Service
from tests.support.web import client_of, load_example

both_kinds = pytest.mark.parametrize("kind", ["voyages", "campaign"])

THREE = {"A": 20, "B": 20, "C": 20}
IN_A_ROW = [("V1", "03-01", "A"), ("V1", "03-21", "B"), ("V1", "04-10", "C")]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with backends.provide("embedded", tmp_path_factory.mktemp("up")) as own, Service(own) as made:
        made.up(iterations=30)
        yield made


@pytest.fixture(params=["files", "daemon"])
def desk(request, tmp_path):
    if request.param == "files":
        return FileDesk(tmp_path)
    return DaemonDesk(request.getfixturevalue("daemon"))


def case(number):
    (path,) = (FIXTURES / "progress").glob(f"{number:02}-*.json")
    return json.loads(path.read_text())


def down(first, last, vessel="V1", **keys):
    return report("vessel.down", vessel=vessel, from_=first, until=last, **keys)


def back(on, vessel="V1", **keys):
    return report("vessel.restored", vessel=vessel, on=on, **keys)


def finished(name, on, **keys):
    return report("activity.finished", activity=name, on=on, **keys)


def test_a_cancelled_activity_passes_its_links_on(desk):
    outcome = desk.open(case(1), "03-10").apply(report("activity.cancelled", activity="test"))

    assert desk.fact("activities", "complete")["after"] == ["drill"]
    assert desk.days("complete") == ("04-21", "04-30")
    assert "links pass to complete" in outcome["reason"]


def test_a_finish_with_day_and_month_swapped_changes_no_date_once_corrected(desk):
    assert desk.open(case(2), "04-04").apply(finished("A2", "02-04"))["warnings"]
    desk.apply(finished("A2", "04-02"))

    assert [desk.days(name) for name in ("A1", "A2", "A3")] == [
        ("03-01", "03-17"),
        ("03-18", "04-03"),
        ("04-04", "04-20"),
    ]


def test_so_it_does_in_a_campaign(desk):
    desk.open(twin("campaign", THREE, IN_A_ROW), "04-10")
    desk.apply(finished("B", "02-04"), finished("B", "04-09"))

    assert [desk.days(name)[0] for name in "ABC"] == ["03-01", "03-21", "04-10"]


@pytest.mark.parametrize(
    "withdrawal",
    [report("event.retracted", retracts="wrong"), report("activity.reopened", activity="A3")],
    ids=lambda one: one["type"],
)
def test_a_finish_sent_for_the_wrong_activity_is_taken_back(desk, withdrawal):
    desk.open(case(3), "03-17").apply(finished("A3", "03-16", id="wrong"), withdrawal)
    desk.apply(report("activity.delayed", activity="A3", days=2))

    assert "finished_on" not in desk.fact("activities", "A3")
    assert desk.days("A1") == ("03-01", "03-17")
    assert max(desk.days(name)[1] for name in ("A2", "A3")) == "04-22"


def test_a_campaign_gets_its_order_back_when_a_wrong_finish_is_withdrawn(desk):
    desk.open(twin("campaign", THREE, IN_A_ROW), "03-21")
    desk.apply(finished("C", "03-20"), report("activity.reopened", activity="C"))

    assert [desk.days(name)[0] for name in "ABC"] == ["03-01", "03-21", "04-10"]


@both_kinds
def test_work_reported_in_the_place_of_another_sends_that_behind_it(desk, kind):
    plan = case(4) if kind == "campaign" else twin(kind, THREE, IN_A_ROW)
    outcome = desk.open(plan, "03-03").apply(report("voyage.started", activity="B", on="03-02"))

    assert [desk.days(name) for name in "BAC"] == [
        ("03-02", "03-21"),
        ("03-22", "04-10"),
        ("04-11", "04-30"),
    ]
    assert "A remains to be done, as 1 of its 20 days fit" in outcome["reason"]


def test_a_line_finished_first_leaves_the_others_to_be_done(desk):
    outcome = desk.open(case(5), "03-17").apply(finished("L3", "03-16"))

    assert desk.entry("L3")["activities"] == ["L3", "L1", "L2"]
    assert desk.days("L3") == ("03-01", "04-06")
    assert "L1 remains to be done" in outcome["reason"]


def test_so_does_a_well_finished_first(desk):
    desk.open(twin("campaign", THREE, IN_A_ROW), "03-21").apply(finished("C", "03-20"))

    assert [desk.days(name)[0] for name in "CAB"] == ["03-01", "03-21", "04-10"]


@both_kinds
def test_a_report_for_a_day_that_has_not_come_is_rejected(desk, kind):
    desk.open(
        case(6) if kind == "voyages" else twin(kind, {"A3": 9}, [("V1", "04-04", "A3")]), "03-10"
    )
    desk.send(finished("A3", "10-03"), report("voyage.started", activity="A3", on="03-12"))

    assert [one["outcome"] for one in desk.outcomes] == ["rejected", "rejected"]
    assert "has not come" in desk.outcomes[0]["reason"]


@both_kinds
def test_an_assumed_start_waits_for_a_late_release_and_can_be_cancelled(desk, kind):
    desk.open(case(7) if kind == "campaign" else twin(kind, THREE, IN_A_ROW), "03-03")

    desk.apply(report("release.shifted", activity="A", release="03-20"))
    assert desk.days("A")[0] >= "03-20"

    desk.apply(report("activity.cancelled", activity="A"))
    assert "A" not in [activity["id"] for activity in desk.plan["activities"]]


@both_kinds
def test_a_vessel_that_is_down_has_not_sailed(desk, kind):
    work, wells = {"A1": {"days": 17, "well": "W"}}, [{"id": "W", "due": "04-10"}]
    rigs = twin("campaign", work, [("V1", "03-18", "A1")], ("V1", "V2"), wells=wells)

    outcome = desk.open(case(8) if kind == "voyages" else rigs, "03-19").apply(
        down("03-15", "06-30")
    )

    assert (desk.entry("A1")["vessel"], desk.days("A1")) == ("V2", ("03-19", "04-04"))
    assert "planned again" in outcome["reason"]


@both_kinds
def test_a_return_ends_an_outage_whose_estimate_was_revised(desk, kind):
    plan, vessel = (case(9), "R1") if kind == "campaign" else (twin(kind, THREE, IN_A_ROW), "V1")
    desk.open(plan, "03-12")

    desk.apply(
        down("03-05", "03-25", vessel), down("03-05", "04-15", vessel), back("03-12", vessel)
    )

    assert (desk.outages(vessel), desk.days("A")) == ([("03-05", "03-11")], ("03-01", "03-27"))


def test_a_docking_that_is_moved_stays_planned(desk):
    desk.open(case(10), "03-08").apply(down("03-25", "03-30", "R1", outage="dock"))

    assert desk.fact("vessels", "R1")["outages"][0]["planned"]
    assert desk.days("B") == ("03-31", "04-19")


def test_a_rig_leaves_for_new_work_when_it_hears_of_it(desk):
    new = {"id": "N", "well": "W2", "days": 10}

    desk.open(case(11), "04-15").apply(report("activity.added", activity=new))

    assert (desk.entry("N")["sails_on"], desk.days("N")[0]) == ("2027-04-15", "05-05")


def test_a_due_date_that_moves_up_fetches_its_work_from_beyond_the_horizon(desk):
    desk.open(case(12), "03-10").apply(report("due.changed", well="W", due="04-30"))

    assert desk.days("L")[1] <= "04-30"


def test_new_work_can_go_before_existing_work(desk):
    sidetrack = {"id": "sidetrack", "days": {"R1": 15}, "after": ["drill"]}

    desk.open(case(13), "03-15").apply(
        report("activity.added", activity=sidetrack, before=["complete"])
    )

    ends = [desk.days(name)[1] for name in ("sidetrack", "complete", "hookup")]
    assert ends == ["04-04", "04-14", "04-19"]


def test_begun_work_is_handed_to_another_rig(desk):
    desk.open(case(14), "03-10").apply(
        down("03-10", "12-31", "R1", abort=True),
        report("activity.assigned", activity="A", vessel="R2"),
    )

    assert (desk.entry("A")["vessel"], desk.days("A")) == ("R2", ("03-10", "03-20"))
    assert desk.days("A (part 1)") == ("03-01", "03-09")
    assert desk.days("B") == ("03-21", "03-30")


def test_so_is_a_line_to_another_vessel(desk):
    desk.open(twin("voyages", {"A": 20}, IN_A_ROW[:1], ("V1", "V2")), "03-10")

    desk.apply(down("03-10", "12-31"), report("activity.assigned", activity="A", vessel="V2"))

    assert (desk.entry("A")["vessel"], desk.days("A")) == ("V2", ("03-10", "03-20"))


@both_kinds
def test_a_time_far_ahead_counts_as_the_arrival(desk, kind):
    def release(day, time):
        return report("release.shifted", activity="C", release=day, time=f"{time}T08:00:00Z")

    desk.open(twin(kind, THREE, IN_A_ROW), "03-10")

    assert "far ahead" in desk.apply(release("04-12", "2072-03-10"))["warnings"][0]
    desk.apply(release("04-14", "2027-03-10"))
    assert desk.fact("activities", "C")["release"] == "2027-04-14"


@both_kinds
@pytest.mark.parametrize("on", ["04-05", "2072-04-05"])
def test_a_return_with_no_outage_ends_no_later_breakdown(desk, kind, on):
    desk.open(twin(kind, THREE, IN_A_ROW), "03-30")

    assert "is not down" in desk.apply(back(on))["warnings"][0]
    desk.apply(down("04-02", "04-25"))
    assert desk.outages() == [("04-02", "04-25")]


@both_kinds
def test_weeks_of_history_change_only_for_an_event_that_names_the_outage(desk, kind):
    desk.open(twin(kind, THREE, IN_A_ROW), "03-30").apply(down("03-03", "03-04", id="swell"))

    assert "name it" in desk.apply(back("03-30"))["warnings"][0]
    assert desk.outages() == [("03-03", "03-04")]

    desk.apply(back("03-30", outage="swell"))
    assert desk.outages() == [("03-03", "03-29")]


@both_kinds
def test_the_same_vessel_and_first_day_is_the_same_outage(desk, kind):
    desk.open(twin(kind, THREE, IN_A_ROW), "03-10")

    desk.apply(down("03-10", "03-30"), down("03-10", "03-15", id="second"))
    assert desk.outages() == [("03-10", "03-15")]

    desk.apply(back("03-13", outage="second"))
    assert desk.outages() == [("03-10", "03-12")]


@both_kinds
@pytest.mark.parametrize(
    ("typo", "correction"),
    [
        ({"release": "2072-03-21"}, {"release": "03-21"}),
        ({"days": 3650}, {"days": -3650}),
    ],
    ids=["release", "days"],
)
def test_work_comes_back_from_a_typo_that_a_new_baseline_took_in(
    desk, tmp_path, kind, typo, correction
):
    if isinstance(desk, FileDesk):
        desk = FileDesk(tmp_path, whole=False)
    type = "release.shifted" if "release" in typo else "activity.delayed"
    work = THREE | {"M": {"type": "maintenance", "days": 5}}
    desk.open(twin(kind, work, [*IN_A_ROW, ("V1", "04-30", "M")]), "03-10")

    assert desk.apply(report(type, activity="B", **typo))["warnings"]
    desk.apply(report("replan.requested", rebaseline=True))
    desk.apply(report(type, activity="B", **correction))

    assert max(desk.entry(name)["end"] for name in "ABCM") <= "2027-05-31"


def test_a_rig_that_is_hired_later_may_do_work_that_was_delayed(desk):
    rig = {"id": "V1", "days": {"drilling": 20}}
    work = {"A": {"type": "drilling"}, "B": {"type": "drilling"}}
    desk.open(twin("campaign", work, IN_A_ROW[:2], [rig]), "03-10")

    desk.apply(report("activity.delayed", activity="B", days=3))
    desk.apply(report("vessel.contracted", vessel=rig | {"id": "V2", "family": "f"}))

    assert (desk.entry("B")["vessel"], desk.days("B")) == ("V2", ("03-10", "04-01"))


@both_kinds
def test_explain_cites_the_breakdown_and_the_return_that_extends_it(daemon, kind):
    plan = twin(
        kind, {"A": {"days": 20, "well": "W"}}, IN_A_ROW[:1], wells=[{"id": "W", "due": "03-20"}]
    )
    desk = DaemonDesk(daemon).open(plan, "03-10")

    desk.apply(down("03-10", "03-12", id="first"), back("03-20", id="second"))

    assert "events first, second" in " ".join(daemon.cli("explain", desk.name).out.split())


def test_work_returns_when_a_long_outage_ends_early(desk):
    outage = {"id": "yard", "from": "03-01", "until": "09-25"}
    desk.open(
        twin("voyages", {"A": 20}, [("V1", "09-26", "A")], [{"id": "V1", "outages": [outage]}]),
        "03-10",
    )

    desk.apply(back("03-10"))

    assert desk.days("A")[0] == "03-10"


def test_resetting_a_key_that_has_its_default_has_no_effect(desk):
    desk.open(twin("voyages", THREE, IN_A_ROW), "03-10")

    desk.apply(report("vessel.contracted", vessel={"id": "V1", "capacity": None}))

    assert desk.plan["vessels"] == desk.loaded["vessels"]


def test_a_warning_shows_everywhere_and_undo_takes_its_event_back(daemon):
    name = load_example(daemon)
    typo = event("activity.delayed", name, id=name, activity="A2", days=900)

    published = daemon.cli("publish", "-", "--wait", input=json.dumps(typo))

    with client_of(daemon) as client:
        (listed,) = client.get(f"/api/v1/plans/{name}/events").json()
        (warning,) = listed["warnings"]
        pages = [client.get(f"/plans/{name}{page}").text for page in ("", "/events")]
    assert all(warning in text for text in (" ".join(published.out.split()), *pages))

    (undone,) = daemon.cli("undo", name, "--json").json
    assert (undone["outcome"], undone["version"]) == ("applied", 3)
    assert daemon.plan(name).same_as(daemon.plan(name, 1))
    assert "nothing to undo" in daemon.cli("undo", name).err
