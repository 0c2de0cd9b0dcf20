"""Webhooks, with couriers in this process and receivers on loopback."""

import base64
import json
from contextlib import closing
from datetime import timedelta

import pytest
from standardwebhooks import WebhookVerificationError

from daemon.delivery import courier
from daemon.delivery.addresses import WebhookAddress
from daemon.delivery.webhook import WebhookChannel
from models.store import backup, deliveries, outbox
from models.store.database import Database
from models.store.faults import current_faults
from tests.support.events import delay
from tests.support.receivers import SECRET, Receiver, deliver, standings

OTHER_SECRET = "whsec_" + base64.b64encode(b"another one, of 24 bytes").decode()


def faults(database):
    with database.read() as session:
        return [one.message for one in current_faults(session) if one.kind == "delivery_failing"]


def announce(database):
    """As the announcer does, once Redis has had them for a minute."""
    with database.write() as session:
        outbox.mark_sent(session, newest := outbox.ends(session)[1])
        outbox.forget_sent(session, session.get(type(newest), newest.sequence).sent_at)


def test_each_version_is_posted_as_the_stream_has_it_and_signed(database, example, start, receiver):
    couriers = start(webhook_url=receiver.url)
    example.apply(delay(3))

    deliver(*couriers)

    with database.read() as session:
        announced = [json.loads(row.body) for row in outbox.rows_after(session, 0, 9)]
    assert receiver.events() == announced
    assert [event["id"] for event in announced] == ["example/1", "example/2"]
    assert receiver.requests[0][1]["Content-Type"].startswith("application/cloudevents+json")
    with pytest.raises(WebhookVerificationError):
        receiver.events(OTHER_SECRET)


def test_two_secrets_both_sign_and_an_address_may_have_its_own(example, start, receiver):
    deliver(*start(webhook_url=[{"url": receiver.url, "secret": f"{OTHER_SECRET} {SECRET}"}]))

    assert len(receiver.events(SECRET)) == len(receiver.events(OTHER_SECRET)) == 1


def test_a_failing_receiver_holds_up_only_its_own_versions(database, example, start, receiver):
    with closing(Receiver(503)) as failing:
        couriers = start(webhook_url=[failing.url, receiver.url])
        for _ in range(2):
            announce(database)  # SQLite then uses the outbox's numbers again
            example.apply(delay())
        deliver(*couriers, steps=4)

        assert receiver.versions() == [1, 2, 3]
        assert len({headers["webhook-id"] for _, headers, _, _ in failing.requests}) == 1
        (fault,) = faults(database)
        assert f"webhook 1 (127.0.0.1:{failing.port})" in fault
        assert "3 waiting: it answers with HTTP 503" in fault

        failing.mode = 200
        deliver(*start(webhook_url=[receiver.url, failing.url]))  # a restart, in another order

        assert failing.versions() == receiver.versions() == [1, 2, 3]
        assert faults(database) == []


@pytest.mark.parametrize("mode", ["hang", "drip"])
def test_an_answer_that_never_ends_is_given_up(
    database, example, start, receiver, monkeypatch, mode
):
    (one,) = start(webhook_url=receiver.url)
    receiver.mode = mode
    with monkeypatch.context() as patch:
        patch.setattr(WebhookChannel, "seconds", 0.2)
        deliver(one, steps=1)
    assert "does not answer in time" in faults(database)[0]

    receiver.mode = 204
    deliver(one)

    assert set(receiver.versions()) == {1}


def test_a_redirect_is_not_followed(database, example, start, receiver):
    with closing(Receiver(307)) as moved:
        moved.headers["Location"] = receiver.url
        deliver(*start(webhook_url=moved.url), steps=1)

    assert receiver.requests == []
    assert "a redirect" in faults(database)[0]


def test_pauses_double_and_a_receiver_may_ask_for_a_longer_one(
    example, start, receiver, monkeypatch
):
    (one,), now = start(webhook_url=receiver.url), [0.0]
    monkeypatch.setattr(courier, "FIRST_PAUSE_SECONDS", 1)
    monkeypatch.setattr(courier, "monotonic", lambda: now[0])
    receiver.mode, tried = 429, []
    for second in range(200):
        now[0], before = second, len(receiver.requests)
        receiver.headers = {"Retry-After": "100"} if second > 70 else {}
        deliver(one, steps=1)
        tried += [second] * (len(receiver.requests) - before)

    assert tried == [0, 1, 3, 7, 15, 31, 61, 91, 191]


def test_a_second_daemon_waits_for_the_first_and_takes_over_when_it_dies(
    example, start, receiver, monkeypatch
):
    (first,), (second,) = start(webhook_url=receiver.url), start(webhook_url=receiver.url)
    example.apply(delay())
    now = [0.0]
    monkeypatch.setattr(courier, "monotonic", lambda: now[0])
    monkeypatch.setattr(courier, "LEASE_SECONDS", 0.2)
    receiver.mode = "hang"
    while not receiver.requests or now[0] < 0.5:
        first.step()
        assert not second.step()
        now[0] += 0.15 * bool(receiver.requests)

    receiver.mode, now[0] = 204, now[0] + 0.2
    deliver(second)

    assert [mode for *_, mode in receiver.requests] == ["hang", 204, 204]
    assert receiver.versions() == [1, 2]


def test_a_new_address_gets_only_what_was_not_announced_yet(database, example, start, receiver):
    announce(database)
    example.apply(delay())

    deliver(*start(webhook_url=receiver.url))

    assert receiver.versions() == [2]


def test_a_new_password_or_a_named_address_with_a_new_url_keeps_what_waits(
    database, example, start, receiver
):
    def addresses(password, path):
        login = receiver.url.replace("//", f"//tieback:{password}@")
        return [f"{login}?token={password}", {"name": "erp", "url": receiver.url + path}]

    start(webhook_url=addresses("old", "/typo"))
    announce(database)

    deliver(*start(webhook_url=addresses("new", "/right")))

    assert [path for path, *_ in receiver.requests] == ["/hook?token=new", "/hook/right"]
    assert receiver.requests[0][1]["Authorization"] == "Basic dGllYmFjazpuZXc="


def test_a_removed_address_is_no_fault_and_is_dropped_after_a_while(
    database, example, start, receiver, monkeypatch
):
    receiver.mode = 500
    deliver(*start(webhook_url=receiver.url), steps=1)

    start()
    example.apply(delay())
    kept = standings(database)["webhook 1"]
    assert (kept.state, kept.waiting, faults(database)) == ("removed", 2, [])

    monkeypatch.setattr(deliveries, "KEPT_AFTER_REMOVAL", timedelta(0))
    start()
    example.apply(delay())
    with database.read() as session:
        assert session.connection().exec_driver_sql("SELECT * FROM delivery").all() == []


def test_what_waits_is_in_a_backup(database, example, start, receiver, tmp_path):
    (before,) = start(webhook_url=receiver.url)
    deliver(before)
    example.apply(delay())
    announce(database)
    backup.back_up(database, tmp_path / "backup")

    with closing(Database(f"sqlite:///{tmp_path / 'restored.db'}")) as restored:
        with restored.write() as session:  # as a daemon does that starts before the restore
            deliveries.register(session, [before.label])
        backup.restore(restored, tmp_path / "backup")
        type(example)(restored, "example").apply(delay())
        channel = WebhookChannel(WebhookAddress(url=receiver.url), SECRET)
        deliver(courier.Courier(restored, before.label, channel))

    assert receiver.versions() == [1, 2, 3]


def test_a_damaged_announcement_is_skipped_and_shows_as_a_fault(database, example, start, receiver):
    couriers = start(webhook_url=receiver.url)
    example.apply(delay(3))
    with database.write() as session:
        session.connection().exec_driver_sql("UPDATE delivery SET body = '{' WHERE number = 1")

    deliver(*couriers)

    assert receiver.versions() == [2]
    assert "an announcement for webhook 1 was damaged" in faults(database)[0]
