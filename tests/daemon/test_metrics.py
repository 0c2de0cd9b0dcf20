import re

from prometheus_client import generate_latest

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from models.store import inbox
from tests.support.alerts import assert_fires
from tests.support.events import event
from tests.support.plans import FIXTURES, fixture
from workers.transport import Transport


def test_metrics_follow_a_degraded_replan_and_cover_every_alert(embedded):
    embedded.start_server()
    embedded.load(fixture("example.json"))
    database, transport = embedded.database, Transport(embedded.redis)
    metrics = Metrics(database, transport)
    events = [fixture("example-event.json"), event("activity.cancelled", "example", activity="A9")]
    with database.write() as session:
        inbox.record(session, [inbox.arrival_of(one) for one in events])
    value, plan = metrics.registry.get_sample_value, {"plan": "example"}
    assert value("tieback_plan_backlog", plan) == 2

    Replanner(embedded.settings, database, transport, metrics).run("example")

    assert [value("tieback_events_total", {"outcome": o}) for o in ("applied", "rejected")] == [
        1,
        1,
    ]
    assert value("tieback_versions_total", {"degraded": "true"}) == 1
    assert (value("tieback_plan_degraded", plan), value("tieback_plan_score", plan)) == (1, 6.1)
    assert (value("tieback_workers"), value("tieback_event_lag_seconds_count")) == (0, 2)
    alerts = (FIXTURES.parent / "deploy" / "alerts.yml").read_text()
    metrics = generate_latest(metrics.registry).decode()
    assert set(re.findall(r"tieback_\w+", alerts)) <= set(re.findall(r"tieback_\w+", metrics))
    for alert in ("TiebackNoWorkers", "TiebackDegraded", "TiebackEventsRejected"):
        assert_fires(alert, metrics)
