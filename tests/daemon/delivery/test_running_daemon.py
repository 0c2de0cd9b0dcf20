"""Deliveries from real daemons."""

import gzip
import signal
import subprocess
import sys
from contextlib import closing

import httpx
import pytest

from tests.support.events import delay
from tests.support.plans import fixture
from tests.support.receivers import SECRET, Receiver
from tests.support.service import TIEBACK, wait_for

SHIFTING = {"event_method": "repair", "replan_method": "repair", "webhook_secret": SECRET}


def without_repeats(numbers):
    return [n for n, before in zip(numbers, [None, *numbers], strict=False) if n != before]


def test_dead_receivers_are_faults_and_show_no_secret(embedded, receiver, mail, tmp_path):
    service, receiver.mode = embedded, 500
    receiver.body = b"hush-in-the-answer"
    where = f"tieback:hush-password@127.0.0.1:{receiver.port}/hush-path?key=hush-query"
    addresses = {
        "webhook_url": f"http://{where}",
        "notify": [f"json://{where}", mail.url(password="hush-mail"), mail.url(to="b@example.org")],
    }
    service.start_server()
    service.load(fixture("example.json"))
    service.start("daemon", log_level="debug", **SHIFTING, **addresses)

    wait_for(lambda: len(service.faults("delivery_failing")) == 3 and mail.mails)

    status = service.status()
    metrics, page = (httpx.get(status["http_url"] + path).text for path in ("/metrics", "/"))
    assert status["problems"] == ["no worker is ready"]
    assert [(one["name"], one["state"], one["waiting"]) for one in status["deliveries"][:2]] == [
        ("notify 1", "failing", 1),
        ("notify 2", "failing", 1),
    ]
    assert 'tieback_delivery_up{address="webhook 1"} 0.0' in metrics
    assert 'tieback_faults{kind="delivery_failing",plan=""} 3.0' in metrics
    assert "delivery to webhook 1" in page
    assert status["http_url"] + "/plans/example/versions/1" in mail.mails[0].get_content()
    service.cli("backup", tmp_path / "backup")
    files = [service.log_file, *filter(lambda p: p.is_file(), service.settings.data.rglob("*"))]
    shown = [
        *(path.read_bytes().decode("latin-1") for path in files),
        gzip.decompress((tmp_path / "backup").read_bytes()).decode(),
        *(service.cli("status", *flags).out for flags in ([], ["--json"])),
        metrics + page,
    ]
    secrets = ("hush", mail.password, SECRET[6:])
    assert [secret for secret in secrets if any(secret in text for text in shown)] == []


@pytest.mark.slow_fault
def test_a_daemon_with_no_address_for_people_does_not_import_apprise():
    code = f"""
import sys
from daemon import service, settings
service.open_channels(settings.Settings(webhook_url="http://a", webhook_secret="{SECRET}"), "")
sys.exit("apprise" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.slow_fault
def test_every_version_arrives_in_order_through_failures_and_a_kill(service, receiver):
    service.start_server()
    service.load(fixture("example.json"))
    with closing(Receiver()) as healthy:
        settings = SHIFTING | {"webhook_url": [receiver.url, healthy.url]}
        first = service.start("daemon", **settings)
        for mode in (204, 500, "hang"):
            receiver.mode = mode
            assert service.publish(delay()).outcome == "applied"
            wait_for(lambda mode=mode: receiver.requests and receiver.requests[-1][3] == mode)
        service.publish(delay())
        wait_for(lambda: 5 in healthy.versions())  # while the other still hangs
        first.kill()
        first.wait()
        service.cli("rollback", "example", 1)  # with no daemon
        receiver.mode = 200
        for _ in range(2):
            service.start("daemon", **settings)
        for _ in range(5):
            service.publish(delay())

        wait_for(lambda: 11 in receiver.versions() and 11 in healthy.versions())

        for one in (receiver, healthy):
            assert without_repeats(one.versions()) == list(range(1, 12))
        assert receiver.versions()[2:] == list(range(3, 12))  # two daemons repeat nothing


@pytest.mark.slow_fault
def test_with_redis_away_versions_are_delivered_and_a_drip_does_not_hold_up_the_exit(
    embedded, receiver
):
    embedded.load(fixture("example.json"))
    with closing(Receiver("drip")) as dripping:
        notify = f"json://127.0.0.1:{dripping.port}"
        addresses = {"webhook_url": [receiver.url, dripping.url], "notify": notify}
        daemon = embedded.spawn([*TIEBACK, "daemon"], **SHIFTING, **addresses)
        wait_for(lambda: receiver.versions() == [1] and len(dripping.requests) == 2)

        daemon.send_signal(signal.SIGTERM)

        assert daemon.wait(10) == 0  # an attempt may take 15 s, and Apprise's 60
