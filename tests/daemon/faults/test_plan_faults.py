"""A fault of one plan shows in `status` and alerts, and stops no other."""

import json
from base64 import b64encode

import pytest

from daemon.replanning.replanner import Replanner
from models.days import Horizon
from models.events.envelope import parse_event
from models.store import actions, inbox
from models.store.commit import ConflictError
from models.store.links import CircleError
from tests.support.alerts import assert_fires
from tests.support.events import delay, event
from tests.support.plans import TODAY, day, entry, fixture, small_plan


def waiting(name, on=None, **more):
    link = {"release_after": {"plan": on, "activity": "A"}} if on else {}
    return small_plan({"A": {"days": 5, **link, **more}}, [entry("V1", 30, "A")]).but(name=name)


def replan_until_rest(service, most=12):
    for _ in range(most):
        with service.database.read() as session:
            if not (names := inbox.backlog(session)):
                return
        for name in names:
            service.replan(name)
    pytest.fail("the plans replan each other without end")


def flip_a_bit(service, name, number):
    where = "WHERE plan = :name AND number = :number"
    ((body,),) = service.sql(f"SELECT body FROM document {where}", name=name, number=number)
    damaged = bytes(body[:40]) + bytes([body[40] ^ 4]) + bytes(body[41:])
    service.sql(f"UPDATE document SET body = :body {where}", name=name, number=number, body=damaged)


def test_frozen_work_past_its_deadline_is_a_fault_with_no_breach(embedded):
    embedded.load(small_plan({"A": {"days": 10, "deadline": day(15)}}, [entry("V1", -2, "A")]))
    assert embedded.faults() == []
    embedded.record(event("activity.delayed", activity="A", days=9))

    embedded.replan("small")

    assert embedded.versions("small")[-1].score["breach"] == 0
    assert "A ends 7 days after its deadline" in embedded.faults("passed_limit")[0]
    assert "A ends 7 days after its deadline" in embedded.cli("status").out
    assert_fires("TiebackBreach", embedded.metrics())


def test_a_link_whose_move_is_rejected_is_out_of_step_until_a_move_holds(embedded):
    embedded.load(waiting("rigs"))
    embedded.load(waiting("boats", "rigs", days=40))
    assert embedded.faults() == []  # the first move is on its way
    replan_until_rest(embedded)
    outage = {"vessel": "V1", "outage": "o", "from_": day(0)}
    embedded.record(event("vessel.down", "rigs", until="2999-12-10", **outage))

    replan_until_rest(embedded)

    assert embedded.events("boats")[-1].outcome == "rejected"
    assert "A should be released on 2999-12" in embedded.faults("link_out_of_step")[0]
    assert "Links out of step" in embedded.cli("show", "boats").out
    assert_fires("TiebackLinkOutOfStep", embedded.metrics())
    embedded.record(event("vessel.down", "rigs", until=day(50), **outage))
    replan_until_rest(embedded)
    assert embedded.faults() == []


def test_two_plans_replanned_at_once_cannot_each_add_half_a_circle(service, monkeypatch):
    for name, other in ("ab", "ba"):
        service.load(waiting(name))
        new = {"id": "N", "days": 3, "release_after": {"plan": other, "activity": "N"}}
        service.record(event("activity.added", name, activity=new))
    propose = Replanner.propose

    def let_b_commit_first(*arguments):
        monkeypatch.undo()
        service.replan("b")
        return propose(*arguments)

    monkeypatch.setattr(Replanner, "propose", let_b_commit_first)

    with pytest.raises(CircleError):
        service.replan("a")

    replan_until_rest(service)
    assert [service.events(name)[0].outcome for name in "ab"] == ["rejected", "applied"]
    assert "circle" in service.events("a")[0].reason


def test_a_circle_that_is_already_stored_is_cut_off_and_named(embedded):
    embedded.load(waiting("a", "b"))
    embedded.sql("UPDATE link SET upstream = 'hidden'")
    embedded.load(waiting("b", "a"))
    embedded.sql("UPDATE link SET upstream = 'b' WHERE upstream = 'hidden'")
    embedded.record(event("activity.delayed", "a", activity="A", days=2))

    replan_until_rest(embedded)

    assert ["a, b go in a circle" in one for one in embedded.faults()] == [True, True]


def test_a_rollback_is_refused_if_a_version_came_after_the_one_seen(embedded):
    for _ in range(2):
        embedded.load(fixture("example.json"))

    with pytest.raises(ConflictError):
        actions.rollback(embedded.database, "example", 1, Horizon(TODAY), seen=1)


@pytest.mark.parametrize("part", ["plan", "record", "missing plan"])
def test_a_damaged_version_is_named_everywhere_and_a_load_replaces_it(embedded, tmp_path, part):
    embedded.load(fixture("example.json"), "other")
    embedded.load(fixture("example.json"))
    embedded.record(delay())
    embedded.replan("example")
    if part == "plan":
        flip_a_bit(embedded, "example", 2)
    elif part == "record":
        embedded.sql("""UPDATE version SET score = '{"total' WHERE number = 2""")
    else:
        embedded.sql("DELETE FROM document WHERE number = 2")

    for command in (["show", "example"], ["verify"], ["backup", tmp_path / "backup"]):
        ran = embedded.cli(*command)
        assert (ran.code, "version 2 of example is damaged" in ran.out + ran.err) == (1, True)
    assert len(embedded.faults("damaged_version")) == 1
    assert embedded.cli("show", "other").code == embedded.cli("versions", "example").code == 0
    restored = embedded.cli("restore", tmp_path / "backup", "--data", tmp_path / "new", "--json")
    assert restored.json == {"plans": 2, "versions": 3, "events": 1, "users": []}
    assert embedded.cli("load", "-", input=json.dumps(fixture("example.json"))).code == 0
    assert (embedded.faults(), embedded.cli("export", "example").code) == ([], 0)


def test_a_rollback_from_a_damaged_version_loses_no_fact(service):
    service.load(fixture("example.json"))
    for events in (
        [delay(1), delay(2, id="typo")],
        [delay(4), event("event.retracted", "example") | {"data": {"id": "typo"}}],
    ):
        service.record(*events)
        service.replan("example")
    flip_a_bit(service, "example", 3)
    service.record(delay(8))

    ran = service.cli("rollback", "example", 1)
    service.replan("example")

    assert (ran.code, "as version 3 is damaged" in ran.out) == (0, True)
    assert service.plan("example").activities[1].days == 12 + 1 + 4 + 8
    assert [row.version for row in service.events()] == [2, 2, 5, 5, 5]
    assert service.faults() == []


def test_a_rollback_does_not_guess_the_facts_of_a_damaged_load(embedded):
    for _ in range(2):
        embedded.load(fixture("example.json"))
    flip_a_bit(embedded, "example", 2)

    ran = embedded.cli("rollback", "example", 1)

    assert (ran.code, "load that file" in ran.err) == (2, True)


def test_a_plan_whose_memory_of_events_is_damaged_goes_on(embedded):
    embedded.load(fixture("example.json"))
    embedded.sql("""UPDATE plan SET memory = '{"stamps', owed = '{"groups'""")
    embedded.record(delay())

    embedded.replan("example")

    assert [row.outcome for row in embedded.events()] == ["applied"]


def test_verify_finds_an_old_version_and_an_event_that_status_does_not_read(service):
    service.load(fixture("example.json"))
    service.record(delay(4, id="é"))
    service.replan("example")
    assert service.cli("verify").code == 0
    flip_a_bit(service, "example", 1)
    service.sql("""UPDATE event SET body = replace(body, '"days": 4', '"days": 5')""")

    ran = service.cli("verify", "--json")

    assert (ran.code, service.faults()) == (1, [])
    assert ran.json["damage"] == [
        "version 1 of example is damaged",
        "event é of example, sequence 1, is damaged",
    ]


def test_a_backup_saves_the_rows_around_a_damaged_page(embedded, tmp_path):
    embedded.load(fixture("example.json"))
    embedded.record(*(delay(id=f"event-{number:03}") for number in range(450)))
    embedded.database.close()
    path = embedded.settings.data / "tieback.db"
    data = bytearray(path.read_bytes())
    page = data.rindex(b'"id": "event-250"') // 4096 * 4096
    data[page : page + 4096] = bytes(4096)
    path.write_bytes(data)

    ran = embedded.cli("backup", tmp_path / "backup", "--json")

    assert (ran.code, embedded.cli("verify").code) == (1, 1)
    assert 430 < ran.json["events"] < 450
    assert f"{450 - ran.json['events']} rows from" in ran.err
    assert embedded.cli("restore", tmp_path / "backup", "--data", tmp_path / "new").code == 0


def test_a_backup_of_no_database_is_refused_and_replaces_no_file(embedded, tmp_path):
    (tmp_path / "backup").write_text("yesterday's")

    ran = embedded.cli("backup", tmp_path / "backup", "--data", tmp_path / "typo")

    assert (ran.code, (tmp_path / "backup").read_text()) == (2, "yesterday's")
    assert "there is no database" in ran.err
    assert not (tmp_path / "typo").exists()


def test_a_nul_in_a_reason_breaks_no_page_of_its_version(service):
    service.load(fixture("example.json"))
    down = {"vessel": "V1", "from_": day(0), "until": day(9), "reason": "a\x00b"}
    service.record(event("vessel.down", "example", **down))

    service.replan("example")

    assert "a\\x00b" in service.cli("versions", "example").out
    assert service.cli("explain", "example").code == 0


def encoded(one):
    text = b64encode(json.dumps(one.pop("data")).encode()).decode()
    return one | {"data_base64": text}


def test_data_in_base64_is_applied_and_explained(embedded):
    embedded.load(fixture("example.json"))
    request = event("replan.requested", "example", horizon_days=30)
    unreadable = event("replan.requested", "example") | {"data": None, "data_base64": "%%"}
    embedded.record(encoded(fixture("example-event.json")), encoded(request), unreadable)

    embedded.replan("example")

    assert [row.outcome for row in embedded.events()] == ["applied", "applied", "rejected"]
    assert "data_base64 must be JSON in Base64" in embedded.events()[2].reason
    assert embedded.versions("example")[-1].horizon_days == 30
    assert "tensioner" in embedded.cli("explain", "example").out


@pytest.mark.parametrize("time", ["2016-12-31T23:59:60Z", "2016-12-31t20:59:60.5-03:00"])
def test_a_leap_second_comes_after_the_second_before_it(time):
    moment = parse_event(json.dumps(delay() | {"time": time}).encode()).time

    assert moment.isoformat() == "2016-12-31T23:59:59.999999+00:00"
