from contextlib import closing
from datetime import timedelta

import pytest

from daemon.delivery.channels import open_channels
from daemon.delivery.courier import Courier
from daemon.settings import Settings
from models.registry import parse_plan
from models.store import commit, decisions, deliveries
from tests.support.deciding import Planner, breakdown, choices, delay, homes
from tests.support.events import event
from tests.support.plans import day
from tests.support.receivers import SECRET, Receiver, deliver


def weekly(name, **data):
    return event("replan.requested", name, **data)


def test_facts_go_out_at_once_and_the_reshuffle_waits(planner, kind):
    desk = planner(kind, approval=True)
    before = homes(desk.plan)

    desk.service.record(breakdown(desk.name))
    assert desk.replan() is False
    assert (desk.newest.number, desk.newest.degraded, homes(desk.plan)) == (2, False, before)
    assert desk.plan.vessels[0].outages
    desk.review()
    (first,) = desk.listed()
    assert (first["origin"], first["events"], first["from"]) == ("approval", [], 2)
    assert first["score"]["to"]["total"] < desk.newest.score["total"]

    desk.send(delay(desk.name))
    (second,) = desk.listed()
    assert (second["from"], second["stale"], homes(desk.plan)) == (3, False, before)
    assert f"look at {second['name']}" in desk.cli("accept", first["name"]).err

    desk.today += timedelta(1)
    assert "today is" in desk.cli("accept", second["name"]).err
    desk.review()
    saved = desk.document(desk.waiting.name)
    assert desk.cli("accept", desk.waiting.name).code == 0
    desk.review()
    assert (desk.plan.to_json(), desk.listed()) == (saved, [])
    assert homes(desk.plan) != before


def test_a_declined_reshuffle_returns_only_when_its_gain_grows_clearly(planner, kind):
    desk = planner(kind, approval=True)
    desk.send(breakdown(desk.name))
    assert desk.cli("decline", desk.waiting.name, "--note", "V2 is promised").code == 0
    assert "V2 is promised" in desk.cli("scenarios").out

    for small in (delay(desk.name, "A"), weekly(desk.name), delay(desk.name, "C")):
        desk.send(small)
        desk.today += timedelta(1)
        desk.review()
        assert desk.waiting is None
    assert "best" in [one["name"] for one in desk.cli("options", "--json").json]

    desk.send(breakdown(desk.name, days=25))
    assert desk.waiting


def test_a_reshuffle_stays_out_after_a_rollback(planner, kind):
    desk = planner(kind)
    before = homes(desk.plan)
    desk.send(breakdown(desk.name))
    assert homes(desk.plan) != before
    desk.cli("rollback", 1)

    for small in (delay(desk.name, "A"), weekly(desk.name)):
        assert "refused is left out" in desk.send(small).reason
        assert homes(desk.plan) == before

    desk.send(breakdown(desk.name, days=25))
    assert homes(desk.plan) != before
    with desk.database.read() as session:
        assert decisions.refusals(session, desk.name) == []


def test_a_refusal_in_one_family_hides_no_gain_in_another(workers):
    plan = choices("voyages", approval=True).to_json()
    south = {"family": "south"}
    plan["vessels"] += [{"id": "S1", **south}, {"id": "S2", **south}]
    plan["wells"] += [{"id": "WS", "due": day(29)}]
    plan["activities"] += [{"id": "S", "days": 10, "well": "WS", "release": day(20)}]
    plan["schedule"] += [{"vessel": "S1", "start": day(20), "activities": ["S"]}]
    del plan["baseline"]
    desk = Planner(workers, parse_plan(plan))
    desk.send(breakdown(desk.name))
    desk.cli("decline", desk.waiting.name)

    desk.send(
        breakdown(desk.name, days=6)
        | {"data": {"vessel": "S1", "from": day(20), "until": day(27)}},
        delay(desk.name),
    )

    assert {one.vessel for one in desk.waiting.impact.vessels} == {"S1", "S2"}


def test_the_weekly_replan_waits_too_and_its_baseline_follows_what_is_accepted(planner):
    desk = planner(approval=True)
    desk.send(breakdown(desk.name))
    before = homes(desk.plan)

    desk.send(weekly(desk.name, rebaseline=True))
    assert homes(desk.plan) == before
    assert desk.plan.baseline == desk.plan.schedule
    desk.cli("accept", desk.waiting.name)

    assert homes(desk.plan) != before
    assert desk.plan.baseline == desk.plan.schedule


def test_an_owed_search_waits_once_approval_is_on_and_runs_once_it_is_off(planner):
    desk = planner()
    before = homes(desk.plan)
    with desk.database.write() as session:
        commit.advance(session, desk.name, None).owed = '{"full": true}'

    desk.send(event("rules.changed", desk.name, rules={"approval": True}), breakdown(desk.name))
    assert (desk.replan(), homes(desk.plan)) == (False, before)
    assert "full replan" in desk.waiting.summary

    desk.send(event("rules.changed", desk.name, rules={"approval": False}))
    assert desk.waiting is None
    assert homes(desk.plan) != before


def test_taking_the_event_back_ends_the_wait(planner):
    desk = planner(approval=True)
    report = breakdown(desk.name)
    desk.send(report)

    desk.send(event("event.retracted", desk.name) | {"data": {"id": report["id"]}})

    assert desk.listed() == []


@pytest.mark.parametrize("kind", ["voyages", "campaign"])
def test_work_with_no_vessel_is_placed_at_once_and_its_sender_is_told(planner, kind):
    desk = planner(kind, approval=True)

    new = desk.send(
        event("activity.added", desk.name, activity={"id": "N", "days": 3, "family": "f"})
    )
    stranded = desk.send(
        event("activity.changed", desk.name, activity={"id": "B", "vessels": ["V2"]})
    )

    assert f"N needed a place, and is on {homes(desk.plan)['N']}" in new.reason
    assert "B needed a place, and is on V2" in stranded.reason
    assert [homes(desk.plan)[name] for name in "ACD"] == ["V1"] * 3


def test_a_waiting_reshuffle_is_announced_and_people_hear_of_it_once(planner, kind):
    with closing(Receiver()) as system, closing(Receiver(200)) as people:
        desk = planner(kind, approval=True)
        notify = {"url": f"json://127.0.0.1:{people.port}", "only": "approval", "plan": desk.name}
        settings = Settings(webhook_url=system.url, webhook_secret=SECRET, notify=notify)
        channels = open_channels(settings, "http://console")
        with desk.database.write() as session:
            deliveries.register(session, channels)
        desk.send(breakdown(desk.name))
        first = desk.waiting
        desk.send(delay(desk.name))

        deliver(*(Courier(desk.database, *one) for one in channels.items()), steps=500)

        own = [one for one in system.events() if one["subject"] == desk.name]
        assert [one["data"].get("again") for one in own] == [None, None, False, None, True]
        assert own[2]["type"] == "tieback.scenario.proposed"
        (message,) = people.payloads()
        assert message["title"] == f"{desk.name}: {first.name} waits for approval"
        assert message["message"].endswith(
            f"http://console/plans/{desk.name}/scenarios/{first.name}"
        )
