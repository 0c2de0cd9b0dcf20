import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.deciding import choices, delay
from tests.support.service import TIEBACK, wait_for
from tests.support.web import settled

pytestmark = pytest.mark.slow_fault

ROUNDS = 12


def test_an_acceptance_races_an_event_on_two_daemons(service):
    """Both add days to an activity, so one that was lost or doubled would show."""
    service.start_server()
    name = service.load(choices("voyages")).name
    for _ in range(2):
        service.spawn([*TIEBACK, "daemon"])
    wait_for(lambda: len(service.logs("daemon ready")) == 2)
    first, second = (
        httpx.Client(base_url=line["http_url"], timeout=60, trust_env=False)
        for line in service.logs("daemon ready")
    )
    scenario, answers, head_start = f"/api/v1/plans/{name}/scenarios/late", Counter(), 0.0

    def after(seconds, client, path, body):
        time.sleep(max(0, seconds))
        return client.post(path, json=body)

    with first, second, ThreadPoolExecutor(2) as pool:
        for _ in range(ROUNDS):
            body = {"name": "late", "events": [delay(name, "C")]}
            assert first.post(f"/api/v1/plans/{name}/scenarios", json=body).status_code == 201
            saved = first.get(scenario).json()["document"]
            accepting = pool.submit(after, -head_start, first, f"{scenario}/accept", {})
            sending = pool.submit(after, head_start, second, "/api/v1/events", delay(name, "D"))
            accepted, sent = accepting.result(), sending.result()

            assert settled(second, sent.json()["events"][0]["sequence"])["outcome"] == "applied"
            answers[accepted.status_code] += 1
            if won := accepted.status_code == 200:
                assert service.plan(name, accepted.json()["version"]).to_json() == saved
            # The loser gets more of a start, so the two keep meeting at the commit.
            head_start += -0.01 if won else 0.01 + abs(head_start) / 2

    days = {activity.id: activity.days for activity in service.plan(name).activities}
    assert set(answers) == {200, 409}, answers
    assert (days["C"], days["D"]) == (10 + answers[200], 10 + ROUNDS)
    assert len(service.versions(name)) == 1 + ROUNDS + answers[200]
    assert [row.outcome for row in service.events(name)] == ["applied"] * (ROUNDS + answers[200])
    print(f"acceptances won and lost: {answers[200]}, {answers[409]}")
