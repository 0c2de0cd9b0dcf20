"""Messages for people: over SMTP and HTTP on loopback, and as other services would get them."""

import json
import re

import pytest
import requests

from daemon.delivery import people
from daemon.delivery.addresses import NotifyAddress
from daemon.delivery.notices import notice_of, passes
from daemon.delivery.people import PeopleChannel
from models.store.tables import DeliveryRow
from tests.support.events import delay, event
from tests.support.receivers import deliver, standings

HOSTILE = (
    "<!channel> @everyone <@U1> <at>boss</at> <https://evil.example|pay> [pay](https://evil.example)"
    " <b>bold</b>\r\nBcc: spy@example.org\u202e"
)


def announcement(*, vessels=("V1",), kind="version.published", plan="fleet", **wells):
    """Each well is (days later, days late, critical)."""
    impact = {
        "vessels": [{"vessel": v, "message": "starts A1 on 2 May, 3 days later"} for v in vessels],
        "wells": [
            {"well": name, "to": "2027-05-09", "days": days, "late_days": late, "critical": hard}
            for name, (days, late, hard) in wells.items()
        ],
    }
    data = {"version": 7, "cause": {"summary": "A1 takes 3 days longer"}, "impact": impact}
    return {"type": f"tieback.{kind}", "subject": plan, "data": data}


def test_a_mail_says_what_changed_and_links_to_the_version(example, start, mail):
    couriers = start(notify=[{"url": mail.url(), "only": "critical_slip"}])
    example.apply(delay(9))

    deliver(*couriers)

    (message,) = mail.mails
    lines = message.get_body().get_content().splitlines()
    assert re.fullmatch(r"example, version 2: .* slips?.*", message["Subject"])
    assert (message["To"], message.get_body().get_content_type()) == (
        "duty-planner@example.org",
        "text/plain",
    )
    assert lines[0] == "A2 takes 9 days longer"
    assert lines[-1] == "https://console.example/plans/example/versions/2"


SLIP, LATE, GAIN, MINOR = (3, 0, True), (3, 2, True), (-3, 2, True), (3, 2, False)
PROPOSED = "scenario.proposed"


@pytest.mark.parametrize(
    ("wanted", "news", "passed"),
    [
        ({}, announcement(vessels=()), True),
        ({"plan": "other"}, announcement(), False),
        ({"plan": ["other", "fleet"]}, announcement(), True),
        ({"vessel": "V1"}, announcement(), True),
        ({"vessel": "V2"}, announcement(W1=SLIP), False),
        ({"well": "W1"}, announcement(W1=GAIN), True),
        ({"well": "W2"}, announcement(W1=SLIP), False),
        ({"well": "W2", "vessel": "V1"}, announcement(W1=SLIP), True),
        ({"only": "critical_slip"}, announcement(W1=SLIP), True),
        ({"only": "critical_slip"}, announcement(W1=GAIN, W2=MINOR), False),
        ({"only": "critical_slip", "well": "W1"}, announcement(W1=GAIN, W2=SLIP), False),
        ({"only": "critical_slip"}, announcement(kind=PROPOSED, W1=SLIP), False),
        ({"only": "critical_late"}, announcement(W1=SLIP), False),
        ({"only": "critical_late"}, announcement(W1=LATE), True),
        ({"only": "approval"}, announcement(W1=LATE), False),
        ({"only": ["critical_slip", "approval"]}, announcement(kind=PROPOSED), True),
        ({"vessel": "V2"}, announcement(kind=PROPOSED), False),
    ],
)
def test_filters(wanted, news, passed):
    assert passes(news, NotifyAddress(url="", **wanted)) is passed


def test_a_notice_is_a_few_lines_and_keeps_to_the_addresses_own_well():
    news = announcement(plan="a/b c", **{f"W{n}": LATE for n in range(40)})

    whole = notice_of(news, NotifyAddress(url=""), "https://host")
    own = notice_of(news, NotifyAddress(url="", well="W30"), "https://host")

    assert whole.title == "a/b c, version 7: 40 critical wells slip"
    assert whole.lines[-2:] == ["And 35 more wells.", "V1 starts A1 on 2 May, 3 days later."]
    assert whole.link == "https://host/plans/a%2Fb%20c/versions/7"
    assert own.title == "a/b c, version 7: W30 slips 3 days"
    assert own.lines[1] == "W30 is done on 2027-05-09, 3 days later and 2 days past its due date."


@pytest.mark.parametrize("html", [False, True])
def test_users_text_stays_text_in_a_mail(mail, html):
    address = NotifyAddress(url=mail.url() + "&format=html" * html)
    news = announcement(plan="=?utf-8?q?x=0ABcc:_spy?= " + HOSTILE, vessels=[HOSTILE])

    PeopleChannel(address, "https://host").send(DeliveryRow(body=json.dumps(news)))

    (message,) = mail.mails
    body = message.get_body().get_content()
    assert (message["Bcc"], "\n" in message["Subject"], "\u202e" in body) == (None, False, False)
    assert ("&lt;b&gt;bold" if html else "<b>bold</b> Bcc: spy@example.org") in body
    assert ("<b>" in body) is not html


@pytest.mark.parametrize(
    "url",
    [
        "slack://T0000/B0000/abcdef",
        "slack://T0000/B0000/abcdef?blocks=yes&format=markdown",
        "workflows://teams.example/workflow/signature",
        f"discord://{'1' * 24}/{'t' * 64}",
        "mmost://chat.example/token",
        "gchat://space/key/token",
    ],
)
def test_users_text_is_no_mention_and_no_link_in_a_chat(url, receiver, monkeypatch):
    send = requests.Session.send

    def to_loopback(session, request, **options):
        request.url = receiver.url
        return send(session, request, **options | {"proxies": {}})

    monkeypatch.setattr(requests.Session, "send", to_loopback)
    receiver.mode = 200
    receiver.body = b"ok"
    news = announcement(plan=HOSTILE, vessels=[HOSTILE])

    PeopleChannel(NotifyAddress(url=url), "https://host.example").send(
        DeliveryRow(body=json.dumps(news))
    )

    text = json.dumps(receiver.payloads(), ensure_ascii=False).replace("\\", "")
    assert "everyone" in text
    assert re.findall(r"<!channel|@everyone|<@U1|<at>|https://evil|\]\(https:.?//evil", text) == []
    assert re.findall(r"https://[\w.]+", text.replace("adaptivecards", "")) == [
        "https://host.example"
    ]


def test_a_wrong_password_is_named_and_the_mail_follows_once_it_is_right(
    database, example, start, mail
):
    deliver(*start(notify=mail.url(password="wrong")), steps=1)
    assert "SMTP 535" in standings(database)["notify 1"].failure

    deliver(*start(notify=mail.url()))

    assert (len(mail.mails), standings(database)["notify 1"].state) == (1, "ok")


@pytest.mark.parametrize("second", [",", "&cc="])
def test_one_unknown_recipient_neither_repeats_nor_stops_the_mail_of_the_others(
    database, example, start, mail, monkeypatch, second
):
    monkeypatch.setattr(people, "_PAUSES_FOR_THE_REST", (0, 0))
    mail.unknown = {"gone@example.org"}
    couriers = start(notify=mail.url(to=f"duty-planner@example.org{second}gone@example.org"))
    example.apply(event("activity.delayed", activity="A2", days=1))

    deliver(*couriers)

    standing = standings(database)["notify 1"]
    assert [message["Subject"][:18] for message in mail.mails] == [
        "example, version 1",
        "example, version 2",
    ]
    assert (standing.waiting, "some of its recipients" in standing.failure) == (0, True)


def test_apprise_follows_no_redirect(database, example, start, receiver):
    receiver.mode, receiver.headers = 307, {"Location": receiver.url + "/elsewhere"}

    deliver(*start(notify=f"json://127.0.0.1:{receiver.port}/hook?redirect=yes"), steps=1)

    assert [path for path, *_ in receiver.requests] == ["/hook"]
    assert "HTTP 307" in standings(database)["notify 1"].failure
