"""Events flow while daemon, worker, server and `up` itself are killed at random moments.

`make soak` runs the long form: 500 events.
"""

import json
import os
import signal
import time
from collections import Counter
from contextlib import suppress
from datetime import date
from random import Random

from models.registry import kind_named, kind_of, parse_plan
from tests.support.events import event
from tests.support.plans import day
from tests.support.service import descendants, wait_for

EVENTS = int(os.environ.get("TIEBACK_TEST_FAULT_EVENTS", 80))
SEED = int(os.environ.get("TIEBACK_TEST_FAULT_SEED", 1))
EVENTS_BETWEEN_KILLS = 13
VICTIMS = ("daemon", "worker", "server", "daemon", "up", "server")


def next_event(random, number, plan, sent):
    """Every type here has an effect on the facts that `replay` can work out by itself."""
    activity = random.choice(plan.activities).id
    vessel, outage = random.choice(plan.vessels).id, f"o{random.randrange(3)}"
    new = {"id": f"N{number}", "days": 4, "load": 25}
    days = {"from_": day(random.randint(0, 20)), "until": day(random.randint(20, 25))}
    choices = [
        ("activity.delayed", {"activity": activity, "days": random.randint(-2, 3)}),
        ("activity.delayed", {"activity": activity, "days": 1}),
        ("activity.delayed", {"activity": "nothing", "days": 1}),
        ("activity.added", {"activity": new}),
        ("activity.cancelled", {"activity": activity}),
        ("release.shifted", {"activity": activity, "release": day(random.randint(-9, 30))}),
        ("due.changed", {"well": random.choice(plan.wells).id, "due": day(random.randint(9, 99))}),
        ("vessel.down", {"vessel": vessel, "outage": outage, **days}),
        ("vessel.down", {"vessel": vessel}),
    ]
    if sent and random.random() < 0.1:
        return random.choice(sent)
    kind, data = random.choice(choices)
    return event(kind, plan.name, id=str(number), hour=number - random.choice([0, 0, 40]), **data)


def replay(document, events):
    """The facts after these events, worked out with none of the product's code."""
    things = {
        key: {x["id"]: x for x in document[key]} for key in ("vessels", "wells", "activities")
    }
    for one in events:
        data, kind = one["data"], one["type"].removeprefix("tieback.")
        if kind == "activity.delayed":
            things["activities"][data["activity"]]["days"] += data["days"]
        elif kind == "activity.added":
            things["activities"][data["activity"]["id"]] = data["activity"]
        elif kind == "activity.cancelled":
            del things["activities"][data["activity"]]
        elif kind == "release.shifted":
            things["activities"][data["activity"]]["release"] = data["release"]
        elif kind == "due.changed":
            things["wells"][data["well"]]["due"] = data["due"]
        else:
            vessel = things["vessels"][data["vessel"]]
            outages = {outage["id"]: outage for outage in vessel.get("outages", [])}
            outages[data["outage"]] = {"id": data["outage"]} | {
                k: data[k] for k in ("from", "until")
            }
            vessel["outages"] = list(outages.values())
    return parse_plan({"name": "facts"} | {key: list(own.values()) for key, own in things.items()})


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


def test_no_event_is_lost_or_applied_twice_whatever_dies(embedded):
    random, start = Random(SEED), date(2027, 1, 1)
    plan = embedded.load(
        kind_named("voyages").generate(name="fleet", vessels=13, start=start, days=200, seed=SEED)
    )
    up = embedded.up()
    kills = {
        first + random.randrange(EVENTS_BETWEEN_KILLS): VICTIMS[index % len(VICTIMS)]
        for index, first in enumerate(
            range(0, EVENTS - EVENTS_BETWEEN_KILLS + 1, EVENTS_BETWEEN_KILLS)
        )
    }
    sent, accepted = [], {}

    for number in range(EVENTS):
        sent.append(one := next_event(random, number, plan, sent))
        body = b"{broken" if number % 37 == 36 else one
        accepted[wait_for(lambda body=body: embedded.xadd(body))] = body
        time.sleep(random.uniform(0, 0.25))
        if number in kills:
            up = kill(embedded, up, kills[number])

    def at_rest():
        state = embedded.status()
        return state["ready"] and not state["backlog"] and not state["plans"][0]["search_owed"]

    wait_for(at_rest)
    rows, history = embedded.events(), embedded.versions("fleet")
    assert [row.entry for row in rows if row.entry in accepted] == list(accepted)
    firsts = [row for row in rows if row.id and row.outcome != "duplicate"]
    assert Counter(row.id for row in firsts) == Counter(
        {body["id"] for body in accepted.values() if isinstance(body, dict)}
    )
    outcomes = Counter(row.outcome for row in rows)
    assert {"applied", "duplicate", "rejected"} <= outcomes.keys() <= {
        "applied", "duplicate", "rejected", "stale",
    }  # fmt: skip

    applied = [json.loads(row.body) for row in rows if row.outcome == "applied"]
    facts = {"vessels", "wells", "activities"}
    expected = replay(plan.to_json(), applied).model_dump(include=facts)
    assert embedded.plan("fleet").model_dump(include=facts) == expected

    numbers = [version.number for version in history]
    assert numbers == list(range(1, len(history) + 1))
    for version in history[1:]:
        stored = embedded.plan("fleet", version.number)
        assert kind_of(stored).check(stored, version.horizon).broken == ()

    def announced():
        return list(dict.fromkeys(a["data"]["version"] for a in embedded.announcements("fleet")))

    wait_for(lambda: announced() == numbers)
    degraded = sum(version.degraded for version in history)
    print(f"kills {len(kills)}, versions {len(history)}, degraded {degraded}, {dict(outcomes)}")
