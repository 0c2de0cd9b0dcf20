"""Random events of every type, for any voyages plan. Some will be rejected."""

from datetime import timedelta

from tests.support.events import event


def random_event(random, plan, today):
    def day(low, high):
        return str(today + timedelta(random.randint(low, high)))

    near = [e for e in plan.schedule if e.start < today + timedelta(60) and e.end >= today]
    begun = [entry for entry in near if entry.start <= today] or near
    activity = random.choice(random.choice(near).activities) if near else "none"
    on_board = random.choice(random.choice(begun).activities) if begun else "none"
    vessel = random.choice(plan.vessels).id
    well = random.choice(plan.wells).id if plan.wells else "none"
    new = {"id": f"N{random.randrange(10**9)}", "days": random.randint(3, 15), "load": 25}
    new["release"] = day(-5, 130)
    down = {"from_": day(-3, 3), "until": day(3, 20), "abort": random.random() < 0.3}
    choices = [
        ("activity.delayed", {"activity": activity, "days": random.randint(-3, 8)}),
        ("activity.delayed", {"activity": on_board, "days": random.randint(1, 4)}),
        ("activity.finished", {"activity": on_board, "on": day(-2, 0)}),
        ("voyage.started", {"activity": on_board, "on": day(-3, 0)}),
        ("activity.added", {"activity": new}),
        ("activity.cancelled", {"activity": activity}),
        ("activity.pinned", {"activity": activity}),
        ("activity.unpinned", {"activity": activity}),
        ("release.shifted", {"activity": activity, "release": day(-10, 40)}),
        ("due.changed", {"well": well, "due": day(0, 90)}),
        ("vessel.down", {"vessel": vessel, **down}),
        ("vessel.restored", {"vessel": vessel, "on": day(0, 5)}),
        ("vessel.contracted", {"vessel": {"id": vessel, "capacity": random.choice([75, 100])}}),
    ]
    kind, data = random.choice(choices)
    return event(kind, plan.name, id=f"e{random.randrange(10**12)}", **data)
