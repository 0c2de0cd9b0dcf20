"""Events flow while daemon, worker, server and `up` itself are killed at random moments.

They go to a rig campaign and to the voyages that wait on it, and some are retracted.
`make soak` runs the long form.
"""

import json
import os
import signal
import time
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import cycle
from random import Random

import pytest

from models.registry import kind_of
from models.synthetic.linked import generate_pair
from tests.support.events import event
from tests.support.plans import day
from tests.support.service import descendants, wait_for

EVENTS = int(os.environ.get("TIEBACK_TEST_FAULT_EVENTS", 80))
KILLS = int(os.environ.get("TIEBACK_TEST_FAULT_KILLS", EVENTS // 13))
SEED = int(os.environ.get("TIEBACK_TEST_FAULT_SEED", 1))
VICTIMS = ("daemon", "worker", "server", "daemon", "up", "server")
RETRACTED = "tieback.event.retracted"


def next_event(random, number, plan, sent):
    """Every type here has an effect on the facts that `replay` can work out by itself."""
    if sent and random.random() < 0.1:
        return random.choice(sent)
    reports = [one for one in sent if one["subject"] == plan.name and one["type"] != RETRACTED]
    if reports and random.random() < 0.1:
        target = random.choice(random.choice([reports, reports[-5:]]))
        retraction = event("event.retracted", plan.name, id=str(number))
        return retraction | {"data": {"id": target["id"]}}
    activity = random.choice(plan.activities).id
    vessel, outage = random.choice(plan.vessels).id, f"o{random.randrange(3)}"
    days = {"from_": day(random.randint(0, 20)), "until": day(random.randint(20, 25))}
    choices = [
        ("activity.delayed", {"activity": activity, "days": random.randint(1, 3)}),
        ("activity.delayed", {"activity": activity, "days": 1}),
        ("activity.delayed", {"activity": "nothing", "days": 1}),
        ("activity.added", {"activity": {"id": f"N{number}", "days": 4}}),
        ("release.shifted", {"activity": activity, "release": day(random.randint(-9, 30))}),
        ("due.changed", {"well": random.choice(plan.wells).id, "due": day(random.randint(9, 99))}),
        ("vessel.down", {"vessel": vessel, "outage": outage, **days}),
        ("vessel.down", {"vessel": vessel}),
    ]
    if added := [one["data"]["activity"]["id"] for one in reports if "added" in one["type"]]:
        choices.append(("activity.cancelled", {"activity": random.choice(added[-10:])}))
    kind, data = random.choice(choices)
    minutes = number - random.choice([0, 0, 400])
    return event(kind, plan.name, id=str(number), hour=minutes / 60, **data)


def facts_of(document):
    """The fields that these events set, by object."""
    facts = {}
    for one in document["activities"]:
        facts["days", one["id"]], facts["release", one["id"]] = one["days"], one.get("release")
    for one in document["wells"]:
        facts["due", one["id"]] = one.get("due")
    for one in document["vessels"]:
        for outage in one.get("outages", []):
            facts["outage", one["id"], outage.get("id")] = outage["from"], outage["until"]
    return facts


def replay(document, events):
    """The facts after the events that were not rejected, with none of the product's code."""
    gone = {one["data"]["id"] for one in events if one["type"] == RETRACTED}
    standing = [one for one in events if one["type"] != RETRACTED and one["id"] not in gone]
    facts, cancelled = facts_of(document), set()
    for one in sorted(standing, key=lambda one: datetime.fromisoformat(one["time"])):
        data, kind = one["data"], one["type"].removeprefix("tieback.")
        if kind == "activity.delayed":
            facts["days", data["activity"]] += data["days"]
        elif kind == "activity.added":
            facts |= facts_of({"activities": [data["activity"]], "wells": [], "vessels": []})
        elif kind == "activity.cancelled":
            cancelled.add(data["activity"])
        elif kind == "release.shifted":
            facts["release", data["activity"]] = data["release"]
        elif kind == "due.changed":
            facts["due", data["well"]] = data["due"]
        else:
            facts["outage", data["vessel"], data["outage"]] = data["from"], data["until"]
    return {key: value for key, value in facts.items() if key[1] not in cancelled}


def kill(service, up, victim):
    if victim == "up":
        up.kill()
        up.wait()
        return service.up()

    def own_pid():
        found = [service.redis.info()["process_id"]] if victim == "server" else service.pids(victim)
        return next(iter(set(found) & set(descendants(up.pid))), None)

    with suppress(ProcessLookupError):
        os.kill(wait_for(own_pid), signal.SIGKILL)
    return up


def send_through_kills(service, plans):
    """Returns what XADD accepted, by entry."""
    random, victims, up = Random(SEED), cycle(VICTIMS), service.up()
    between = EVENTS // KILLS
    kills = {index * between + random.randrange(between) for index in range(KILLS)}
    sent, accepted = [], {}
    for number in range(EVENTS):
        sent.append(one := next_event(random, number, random.choice(plans), sent))
        body = b"{broken" if number % 37 == 36 else one
        accepted[wait_for(lambda body=body: service.xadd(body))] = body
        time.sleep(random.uniform(0, 0.25))
        if number in kills:
            up = kill(service, up, next(victims))
    return accepted


def assert_history_is_whole(service, plan):
    taken = [row for row in service.events(plan.name) if row.outcome in ("applied", "stale")]
    reports = [json.loads(row.body) for row in taken if row.source == "tests"]
    assert facts_of(service.plan(plan.name).to_json()) == replay(plan.to_json(), reports)
    history = service.versions(plan.name)
    numbers = [version.number for version in history]
    assert numbers == list(range(1, len(history) + 1))
    for version in history[1:]:
        stored = service.plan(plan.name, version.number)
        assert kind_of(stored).check(stored, version.horizon).broken == ()
    wait_for(lambda: [a["data"]["version"] for a in service.announcements(plan.name)] == numbers)
    return history


@pytest.mark.slow_fault
def test_no_event_is_lost_or_applied_twice_whatever_dies(embedded):
    pair = generate_pair(name="fleet", vessels=6, start=date(2027, 1, 1), days=200, seed=SEED)
    rigs, vessels = plans = [embedded.load(plan) for plan in pair]

    accepted = send_through_kills(embedded, plans)

    def at_rest():
        state = embedded.status()
        owed = any(plan["search_owed"] for plan in state["plans"])
        return state["ready"] and not state["backlog"] and not owed

    wait_for(at_rest, 90 + EVENTS / 5)
    rows = embedded.events()
    assert [row.entry for row in rows if row.entry in accepted] == list(accepted)
    firsts = [row for row in rows if row.source == "tests" and row.outcome != "duplicate"]
    assert Counter(row.id for row in firsts) == Counter(
        {body["id"] for body in accepted.values() if isinstance(body, dict)}
    )
    assert [row.reason for row in rows if "fault in Tieback" in (row.reason or "")] == []
    assert {one["kind"] for one in embedded.status()["faults"]} <= {"passed_limit"}
    history = [version for plan in plans for version in assert_history_is_whole(embedded, plan)]
    ends = {name: e.end for e in embedded.plan(rigs.name).schedule for name in e.activities}
    for activity in embedded.plan(vessels.name).activities:
        if link := activity.release_after:
            assert activity.linked_release == ends[link.activity] + timedelta(1)
    assert embedded.cli("verify").code == 0

    outcomes = Counter(row.outcome for row in rows if row.entry)
    applied = Counter(row.type for row in rows if row.outcome == "applied")
    assert {"applied", "duplicate", "rejected"} <= outcomes.keys()
    assert applied[RETRACTED]
    assert applied["tieback.link.moved"]
    degraded = sum(version.degraded for version in history)
    print(f"events {EVENTS}, kills {KILLS}, versions {len(history)}, degraded {degraded}")
    print(dict(outcomes), dict(applied))
