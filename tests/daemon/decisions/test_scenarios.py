from contextlib import closing
from datetime import timedelta
from urllib.parse import quote

import pytest

from daemon.web.api import scenario_shapes as shapes
from models.authors import Signature
from models.store import backup, commit, decisions, verify
from models.store.database import Database
from tests.support.deciding import Planner, breakdown, choices, delay, homes
from tests.support.events import event
from tests.support.plans import day
from tests.support.site import Site
from tests.support.web import ODD, problem


def test_accepting_publishes_exactly_the_saved_schedule_and_undo_takes_it_back(planner, kind):
    desk = planner(kind)
    before, report = desk.plan, breakdown(desk.name)

    assert desk.cli("what-if", "--save", "V1 out", events=[report]).code == 0
    saved = desk.document("V1 out")
    assert (desk.newest.number, desk.service.events(desk.name)) == (1, [])
    version = desk.cli("accept", "V1 out", "--json", "--note", "as agreed").json

    assert desk.plan.to_json() == saved
    assert homes(desk.plan) != homes(before)
    assert (version["version"], version["note"]) == (2, "as agreed")
    assert version["cause"]["scenario"] == "V1 out"
    rows = desk.service.events(desk.name)
    assert [(r.source, r.id, r.outcome, r.version) for r in rows] == [
        ("tests", report["id"], "applied", 2)
    ]
    assert desk.listed() == []
    assert "already accepted, as version 2" in desk.cli("accept", "V1 out").err

    desk.send(event("event.retracted", desk.name) | {"data": {"id": report["id"]}})
    assert desk.plan.same_as(before)


def test_a_report_that_follows_its_accepted_scenario_is_warned_of(planner):
    desk = planner()
    report = delay(desk.name, days=3)
    desk.cli("what-if", "--save", "late", events=[report])
    desk.cli("accept", "late")

    same_id = desk.send(report)
    assert same_id.outcome == "duplicate"
    assert "accepted it beforehand, in version 2" in same_id.warnings[0]
    new_id = desk.send(delay(desk.name, days=3))
    assert new_id.outcome == "applied"
    assert f"it matches event {report['id']}" in new_id.warnings[0]
    assert "it resembles" in desk.send(delay(desk.name, days=1)).warnings[0]
    assert desk.send(delay(desk.name, "C")).warnings is None
    desk.today += timedelta(15)
    assert desk.send(delay(desk.name, days=1)).warnings is None


@pytest.mark.parametrize("change", ["version", "day"])
def test_a_stale_scenario_is_refused_until_it_is_worked_out_again(planner, change):
    desk = planner()
    desk.cli("what-if", "--save", "out", events=[breakdown(desk.name)])
    if change == "day":
        desk.today += timedelta(1)
    else:
        desk.send(delay(desk.name))
    newest = desk.newest.number

    refused = desk.cli("accept", "out")
    assert (refused.code, desk.newest.number) == (2, newest)
    assert f"tieback scenarios {desk.name} out --refresh" in refused.err
    assert [one["stale"] for one in desk.listed()] == [True]

    (fresh,) = desk.cli("scenarios", "out", "--refresh", "--json").json
    assert desk.cli("accept", "out").code == 0
    assert desk.plan.to_json() == fresh["document"]


def test_an_event_that_made_no_version_keeps_its_effect_through_an_acceptance(planner):
    desk = planner()
    desk.cli("what-if", "--save", "out", events=[breakdown(desk.name)])
    same = event("due.changed", desk.name, well="WA", due=day(29), hour=2)
    assert desk.send(same).version == 1

    assert desk.cli("accept", "out").code == 0

    older = event("due.changed", desk.name, well="WA", due=day(50), hour=1)
    assert desk.send(older).outcome == "stale"


def test_a_scenario_whose_event_has_become_stale_is_refused(planner):
    desk = planner()
    older = event("due.changed", desk.name, well="WA", due=day(50), hour=1)
    desk.cli("what-if", "--save", "later", events=[older])
    desk.send(event("due.changed", desk.name, well="WA", due=day(29), hour=2))

    assert "no longer have the same effect" in desk.cli("accept", "later").err
    assert desk.newest.number == 1


@pytest.mark.parametrize("replanned", [False, True])
def test_an_acceptance_loses_to_an_event_that_comes_while_it_is_prepared(
    planner, monkeypatch, replanned
):
    desk = planner()
    desk.cli("what-if", "--save", "out", events=[breakdown(desk.name)])
    prepare = decisions.prepare

    def overtaken(*arguments):
        desk.service.record(delay(desk.name))
        if replanned:
            desk.replan()
        return prepare(*arguments)

    monkeypatch.setattr(decisions, "prepare", overtaken)
    assert "came first" in desk.cli("accept", "out").err

    desk.replan()
    assert [(r.type, r.outcome) for r in desk.service.events(desk.name)] == [
        ("tieback.activity.delayed", "applied")
    ]
    assert [one["name"] for one in desk.listed()] == ["out"]


def test_a_search_that_is_owed_does_not_change_what_was_accepted(planner):
    desk = planner()
    with desk.database.write() as session:
        commit.advance(session, desk.name, None).owed = '{"full": true}'
    desk.cli("options", events=[breakdown(desk.name)])
    desk.cli("accept", "only-shift")

    assert (desk.replan(), desk.newest.number) == (False, 2)


def test_nothing_is_saved_of_a_rejected_event_or_under_a_bad_name(planner):
    desk = planner()
    wrong = [breakdown(desk.name), delay(desk.name, "nothing")]

    assert desk.cli("what-if", "--save", "x", events=wrong).code == 1
    assert desk.cli("options", events=wrong).code == 1
    assert desk.cli("what-if", "--save", "..", events=wrong[:1]).code == 2
    assert desk.listed() == []


def test_options_really_differ_and_the_one_that_lost_stays_out(planner, kind):
    desk = planner(kind)

    found = desk.cli("options", "--json", events=[breakdown(desk.name)]).json

    assert [one["name"] for one in found] == ["only-shift", "few-changes", "best"]
    shift, few, best = (one["score"]["to"] for one in found)
    assert shift["total"] > few["total"] > best["total"]
    assert 0 == shift["moved"] < few["moved"] < best["moved"]
    assert [[v["vessel"] for v in one["impact"]["vessels"]] for one in found[:1]] == [["V1"]]
    assert found[0]["impact"]["late_days"] == 4 * 12

    saved = desk.document("only-shift")
    desk.cli("accept", "only-shift")
    assert (desk.plan.to_json(), desk.listed()) == (saved, [])
    desk.send(delay(desk.name))
    assert homes(desk.plan) == homes(choices(kind))


def test_lists_and_comparisons_fit_80_columns(planner, monkeypatch):
    desk = planner("campaign")
    monkeypatch.setenv("COLUMNS", "80")
    shown = desk.cli("options", "--save", "the long wait " * 4, events=[breakdown(desk.name)]).out

    assert "Whom it disturbs" in shown
    assert max(map(len, (shown + desk.cli("scenarios").out).splitlines())) <= 80


def test_with_nothing_to_gain_there_is_one_option_and_a_what_if_keeps_its_name(planner):
    desk = planner("campaign")
    desk.cli("what-if", "--save", "only-shift", events=[delay(desk.name)])

    for _ in range(2):
        assert "No reshuffle was found" in desk.cli("options").out

    assert [one["name"] for one in desk.listed()] == ["only-shift", "only-shift-2"]


def test_linked_plans_are_tried_through_a_chain_and_nothing_is_stored(workers):
    def waiting_on(upstream):
        plan = choices("voyages")
        link = {"plan": upstream.name, "activity": "D" if upstream is rigs else "Z"}
        document = plan.to_json()
        document["activities"][-1] |= {"release_after": link, "well": "WD"}
        desk = Planner(workers, type(plan).model_validate(document))
        desk.replan()
        return desk

    rigs = Planner(workers, choices("campaign"))
    boats = waiting_on(rigs)
    last = waiting_on(boats)
    versions = [desk.newest.number for desk in (boats, last)]

    tried = rigs.cli("what-if", "--save", "long", "--json", events=[delay(rigs.name, days=20)]).json

    assert [desk.newest.number for desk in (boats, last)] == versions
    assert [(one["plan"], one["impact"]["wells"][0]["days"]) for one in tried["linked"]] == [
        (boats.name, 5),
        (last.name, 5),
    ]
    rigs.cli("accept", "long")
    boats.replan()
    assert boats.newest.score == tried["linked"][0]["score"]["to"]


def test_the_api_saves_compares_refreshes_and_accepts(planner):
    desk = planner()
    short = [{"type": "tieback.vessel.down", "data": breakdown(desk.name)["data"]}]
    plan = f"/api/v1/plans/{desk.name}"
    odd = f"{plan}/scenarios/{quote(ODD, safe='')}"
    with Site(desk.service) as site:
        client = site.client()
        first = client.post(f"{plan}/scenarios", json={"name": ODD, "events": short}).json()
        shapes.WholeScenario(**client.get(odd).json())
        options = client.post(f"{plan}/options", json={"name": "out", "events": short}).json()
        assert client.get(f"{plan}/scenarios").json() == [first, *options]
        assert first["events"][0]["id"] != options[0]["events"][0]["id"]
        assert client.delete(f"{plan}/scenarios/out-best").status_code == 204
        assert client.post(f"{plan}/scenarios/out-few-changes/decline").status_code == 204
        desk.send(delay(desk.name))

        assert "/refresh" in problem(client.post(f"{odd}/accept"), 409)
        (second,) = client.post(f"{odd}/refresh").json()
        assert "since you saw it" in problem(
            client.post(f"{odd}/accept", json={"id": first["id"]}), 409
        )
        assert client.post(f"{odd}/accept", json={"id": second["id"]}).json()["version"] == 3
        assert "unknown scenario" in problem(client.post(f"{plan}/scenarios/x/accept"), 404)


def test_a_scenario_survives_a_backup_and_a_damaged_one_is_named(planner, tmp_path):
    desk = planner()
    desk.cli("what-if", "--save", "out", events=[breakdown(desk.name)])
    backup.back_up(desk.database, tmp_path / "all.gz")
    with closing(Database(f"sqlite:///{tmp_path}/new.db")) as restored:
        backup.restore(restored, tmp_path / "all.gz")
        assert decisions.accept(restored, desk.name, "out", desk.today, Signature("x")).number == 2

    desk.service.sql("UPDATE scenario SET document = :x WHERE plan = :p", x=b"x", p=desk.name)
    with desk.database.read() as session:
        assert verify.verify(session, thorough=True).damage == [
            f"scenario out of {desk.name} is damaged"
        ]
    assert "is damaged" in desk.cli("accept", "out").err
    assert desk.cli("scenarios", "out", "--remove").code == 0
    assert desk.listed() == []
