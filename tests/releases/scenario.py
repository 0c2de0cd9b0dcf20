"""What the next release is asked. A recording keeps its own steps, so this may change freely.

Add a step for each new command, route and event type before a release is recorded.
"""

import json

from tests.releases.steps import TODAY, api, event, http, page, run, send, start, step

# What a release stored comes back exactly, but for what is worked out at each reading.
_VERSION = {
    "exact": "json",
    "computed": "json.broken json.breaches json.oddities json.outlook json.lost_links",
    "stored": True,
}
_EVENT = {"exact": "json", "computed": "json.summary", "stored": True}
_FACTS = " ".join(
    f"json.document.{path}"
    for path in (
        *("rules", "vessels", "wells"),
        *(f"activities[].{key}" for key in ("id", "days", "release", "finished_on", "after")),
    )
)
_STRUCTURED = {"Content-Type": "application/cloudevents+json"}
_BATCH = {"Content-Type": "application/cloudevents-batch+json"}
_TRIAL = event("trial", "activity.delayed", "fleet", {"activity": "A2", "days": 9})

EXPORTS = ["fleet.json", "fleet.xlsx", "fleet.csv", "rigs.json", "rigs.xlsx", "rigs"]


def flags(commands):
    return [run(f"{command} --help".strip(), view="help") for command in ["", *commands]]


def files():
    """The commands that need no service, on the inputs and on what the release exported."""
    known = "json.plan json.as_of json.horizon_days json.score.total json.repaired.total"
    on_day = f"--as-of {TODAY} --json"
    return [
        run("--version", view=None),
        run("methods --json", view="methods"),
        run("--json check example.json --config settings.toml", exact=known),
        run(f"check odd.csv {on_day} --name odd --kind voyages --start 2027-01-01 --date-order dmy "
            "--decimal comma --column Hull=vessel --column Sails=start --column Job=activity "
            "--column Takes=days --timezone America/Sao_Paulo",
            exact="json.plan json.broken[].rule"),
        run("check missing.json --json"),
        run(f"replan example.json {on_day} --horizon 28 --events example-event.json "
            "--iterations 20 --seed 1 --threads 1 -o replanned.json",
            exact=f"{known} json.method json.seed json.events[].outcome"),
        run(f"replan exports/rigs.json {on_day} --objective makespan --method repair "
            "--time-limit 1", exact="json.plan json.method"),
        run("template new.xlsx --kind campaign --json", exact="json"),
        run("generate --vessels 2 --days 40 --start 2027-01-01 --seed 4", exact="json"),
        run("generate --linked --name pair --vessels 2 --days 90 --start 2027-01-01 -o pair.json "
            "--json", exact="json"),
        run(f"convert exports/fleet.xlsx again.csv {on_day} --sheet Gantt=ignore", exact="json"),
        *(run(f"convert exports/{name} -", exact="json", stored=True) for name in EXPORTS),
        run("status --json", exact="json.ready"),
        run("warm --json", exact="json", slow=True),
        run("demo --json", slow=True),
    ]  # fmt: skip


def history():
    """Makes a history with every type of event, both kinds of plan and a link."""
    form = {"type": "activity.delayed", "activity": "A3", "days": "1", "ticket": "0123456789abcdef"}
    unpin = event("binary", "activity.unpinned", "fleet", {"activity": "B2"}, hour=7)
    binary = {f"ce-{key}": value for key, value in unpin.items() if key != "data"}
    malformed = event("no-days", "activity.delayed", "fleet", {"activity": "A2"})
    outcomes = "json[].outcome json[].id json[].plan json[].type"
    return [
        start("up --workers 1 --host 127.0.0.1", "/readyz", horizon_days=28),
        run("load example.json --json", exact="json.plan json.version json.cause.type"),
        page("POST /upload", "rigs", upload="rigs.json"),
        page("POST /upload", "fleet", upload="fleet.json"),
        step("settle", "settle"),
        step("tieback status", "status", exact="json.ready json.workers json.daemons"),
        run("publish example-event.json --wait --timeout 200 --json", exact=outcomes),
        api("GET /plans/example/versions/2", exact="json.repaired.total json.score.total"),
        api("POST /plans/example/rollback", json={"version": 1}, exact="json.cause.type"),
        send("what the plan must remember", json=_remembered()),
        send("a batch", content=json.dumps(_voyage_events()), headers=_BATCH),
        send("in binary mode", json=unpin["data"], headers=binary),
        send("bad data", content=json.dumps(malformed), headers=_STRUCTURED),
        run("publish events.csv --name fleet --json", exact="json[].id json[].source"),
        step("XADD", "xadd", exact="settled[].outcome",
             event=event("stream", "due.changed", "fleet", {"well": "007", "due": "2027-04-14"})),
        page("POST /plans/fleet/report", data=form),
        send("for rigs, and through the link", json=_campaign_events()),
        send("a full replan", json=event("all", "replan.requested", "fleet",
                                         {"horizon_days": 120, "rebaseline": True})),
        send("a breach", json=event("late", "activity.delayed", "fleet",
                                    {"activity": "B2", "days": 20})),
        run("publish - --wait --json", stdin=json.dumps(malformed | {"id": "again"}),
            exact=outcomes),
        api("GET /plans/fleet/versions/newest", exact=_FACTS),
        api("GET /plans/rigs/versions/newest", exact=_FACTS),
        api("GET /plans/fleet/events?outcome=rejected", exact=outcomes),
        run("what-if fleet - --json", stdin=json.dumps(_TRIAL), exact="json.events[].outcome"),
        api("POST /plans/fleet/what-if", json={key: _TRIAL[key] for key in ("type", "data")},
            exact="json.events[].outcome json.degraded"),
        page("POST /plans/fleet/what-if", data=form | {"ticket": "fedcba9876543210"}),
        *(step(f"announcements of {plan}", "announcements", plan=plan,
               exact="are_the_versions first.specversion first.id first.source first.type")
          for plan in ("fleet", "rigs")),
        http("GET /metrics", view="metrics", exact="metrics.types metrics.series.tieback_workers{} "
             "metrics.series.tieback_events_total{outcome=rejected}"),
        *_routes(),
        step("stop", "stop"),
        # With no daemon, its announcement stays in the outbox.
        run("rollback example 2 --json", exact="json.cause.type json.as_of"),
        run("backup backup.jsonl.gz --json", exact="json.plans"),
    ]  # fmt: skip


def _remembered():
    """A repeat, a stale report, and a return that overtakes its outage."""
    due = event("due-2", "due.changed", "example", {"well": "W1", "due": "2027-04-02"}, hour=14)
    back = {"vessel": "V2", "on": "2027-05-03", "outage": "storm"}
    return [
        due,
        due,
        event("due-1", "due.changed", "example", {"well": "W1", "due": "2027-04-01"}, hour=13),
        event("early", "vessel.restored", "example", back),
    ]


def _voyage_events():
    work = {"id": "A7", "well": "W4", "days": 4, "load": 30, "family": "north"}
    down = {"vessel": "V1", "from": TODAY, "until": "2027-03-25", "outage": "tensioner"}
    reports = [
        ("voyage.started", {"activity": "B1", "on": "2027-03-01"}),
        ("activity.finished", {"activity": "B1", "on": "2027-03-08"}),
        ("activity.delayed", {"activity": "A1", "days": 2}),
        ("activity.added", {"activity": work, "well": {"id": "W4", "due": "2027-06-01"}}),
        ("activity.cancelled", {"activity": "A6"}),
        ("activity.pinned", {"activity": "B2"}),
        ("release.shifted", {"activity": "A3", "release": "2027-03-14"}),
        ("due.changed", {"well": "W1", "due": "2027-03-28"}),
        ("vessel.down", down | {"reason": "tensioner", "abort": False}),
        ("vessel.restored", {"vessel": "V1", "on": "2027-03-20", "outage": "tensioner"}),
        ("vessel.contracted", {"vessel": {"id": "V2", "until": "2028-06-30"}}),
    ]
    return [event(kind, kind, "fleet", data) for kind, data in reports]


def _campaign_events():
    work = {"id": "T2", "type": "test", "well": "W2", "days": 2, "after": ["C2"]}
    reports = [
        ("voyage.started", {"activity": "D1", "on": "2027-03-02"}),
        ("activity.delayed", {"activity": "D1", "days": 14}),
        ("activity.added", {"activity": work}),
        ("vessel.down", {"vessel": "R2", "from": "2027-03-12", "until": "2027-03-15"}),
    ]
    return [event(f"rigs-{kind}", kind, "rigs", data) for kind, data in reports]


def _routes():
    pages = [
        *("/", "/events", "/upload", "/login", "/template.xlsx?kind=campaign", "/plans/fleet"),
        *(f"/plans/fleet/{rest}" for rest in ("history", "events", "report", "news?seen=1")),
        *(f"/plans/rigs/{rest}" for rest in ("versions/1", "diff?from=1&to=2", "rollback/1")),
        *(f"/plans/rigs/versions/1/download?format={one}" for one in ("xlsx", "csv", "json")),
    ]
    return [
        http("GET /healthz", exact="json"),
        http("GET /readyz"),
        http("GET /openapi.json", view="routes"),
        api("GET /schemas/plan.json", view="schema", exact="schema.draft"),
        api("GET /schemas/event.json", view="schema", exact="schema.draft"),
        api("GET /plans?limit=1&after=example", exact="json[].name json[].kind"),
        api("GET /plans/nothing/versions", exact="json.status"),
        api("GET /plans", "with no token", headers={"Authorization": ""}),
        api("GET /plans", "from another site", headers={"Origin": "http://example.com"}),
        api("POST /events", "with no envelope", json={"id": "1"}),
        api("POST /events", "as text", content="down", headers={"Content-Type": "text/plain"}),
        *(page(f"GET {path}") for path in pages),
        page("POST /plans/rigs/rollback/1", data={"seen": "1"}),
        page("POST /login", data={"token": "wrong"}),
        page("POST /logout", data={}),
    ]


def inspection():
    """The commands that read the stored history, and then change it."""
    dates = " ".join(f"json.activities[].{key}" for key in ("activity", "change", "from", "to"))
    return [
        run("versions fleet --limit 20 --json", exact="json", stored=True),
        run("events fleet --outcome applied --limit 50 --json", exact="json",
            computed="json[].summary", stored=True),
        run(f"show fleet --from {TODAY} --days 30 --json", **_VERSION),
        run("diff example 1 2 --json", exact=f"json.score.to json.causes {dates}"),
        run("explain fleet W1 --version 2 --json", exact="json.savings", stored=True),
        run("export rigs 2", exact="json", stored=True),
        run("export fleet --output new.xlsx --json", exact="json"),
        run("load exports/fleet.xlsx --json"),
        run("load exports/fleet.xlsx --force --json", exact="json.version"),
        run("restore backup.jsonl.gz --json"),
    ]  # fmt: skip


def stored(rows):
    """Reads back each version and event among a backup's rows, and goes on with the history.

    The first step is left out when the session begins with the database itself.
    """
    versions = [(row["plan"], row["number"]) for row in rows["version"]]
    newest = {row["name"]: row["newest"] for row in rows["plan"]}
    storm = {"vessel": "V2", "outage": "storm", "from": "2027-05-01", "until": "2027-05-30"}
    later = [
        _remembered()[0],
        event("due-0", "due.changed", "example", {"well": "W1", "due": "2027-04-09"}, hour=1),
        event("storm", "vessel.down", "example", storm),
    ]
    return [
        run("restore backup.jsonl.gz --json", exact="json", stored=True),
        start("up --workers 0", "/healthz", event_method="repair", replan_method="repair"),
        step("settle", "settle"),
        *(api(f"GET /plans/{name}/versions/{number}", **_VERSION) for name, number in versions),
        *(api(f"GET /events/{row['sequence']}",
              **({"exact": "json.outcome json.body"} if row["outcome"] == "pending" else _EVENT))
          for row in rows["event"]),
        *(api(f"GET /plans/{name}/versions?limit=2&before={last + 1}", exact="json", stored=True)
          for name, last in newest.items()),
        *(api(f"GET /plans/{name}/{rest}") for name, last in newest.items()
          for rest in (f"diff?from=1&to={last}", f"versions/{last}/why")),
        # It still knows the ids and times that it saw, the early return, and its links.
        send("later events", json=later),
        api("GET /plans/example/versions/newest", exact=_FACTS),
        *_through_a_link(rows["link"][0], sequence=len(rows["event"]) + len(later) + 1),
        step("stop", "stop"),
    ]  # fmt: skip


def _through_a_link(link, sequence):
    delay = {"activity": link["target"], "days": 5}
    return [
        send("a delay upstream", json=event("link", "activity.delayed", link["upstream"], delay)),
        api(f"GET /events/{sequence + 1}", exact="json.type json.plan json.source json.outcome"),
    ]
