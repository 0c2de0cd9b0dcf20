"""Sends notices through Apprise, to mail, Teams, Slack and the rest."""

import json
import re
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType
from apprise.conversion import text_to_markdown

from daemon.delivery.addresses import NotifyAddress
from daemon.delivery.apprise_internals import traced
from daemon.delivery.channel import (
    BAD_CERTIFICATE,
    NO_ANSWER,
    UNREACHABLE,
    DeliveryError,
    PartialDeliveryError,
    diagnose_status,
    silence,
)
from daemon.delivery.notices import Notice, notice_of, passes
from models.errors import InputError
from models.fields import Json
from models.service_errors import Diagnosis
from models.store.tables import DeliveryRow

_PAUSES_FOR_THE_REST = (1, 4)  # in seconds, when only some recipients have taken a message
_REFUSED = Diagnosis("it does not take the message", "try its URL with `apprise -vv -b test URL`")
_SOME_REFUSED = Diagnosis("some of its recipients refused the last message", "correct the URL")
_REFUSED_COPY = re.compile(r"SMTP recipient .* was refused")

# Mentions and links, which chat services act on even in a message that is declared plain text.
_MARKUP = re.compile(r"<(?=[!@#]|/?at>|\w+:)|(?<!\w)@(?=\S)|\](?=[(\[])|:(?=//)|\bwww(?=\.)", re.I)
_WORD_JOINER = "\u2060"  # it is invisible


class PeopleChannel:
    """One Apprise URL, with its filter."""

    seconds = 60.0
    longest_pause = 300.0  # a mail server may lock an account whose login fails often

    def __init__(self, address: NotifyAddress, console: str) -> None:
        silence("apprise", "urllib3", "requests", "requests_oauthlib", "oauthlib")
        self._address, self._console = address, console
        self._service = _service_at(address.url)
        self.target = str(self._service.service_name)

    def wants(self, delivery: DeliveryRow) -> bool:
        return passes(_event_of(delivery), self._address)

    def send(self, delivery: DeliveryRow) -> None:
        notice = notice_of(_event_of(delivery), self._address, self._console)
        message = _message_for(self._service, notice)
        with traced() as trace:
            for pause in (0, *_PAUSES_FOR_THE_REST):
                time.sleep(pause)
                if self._service.notify(**message):
                    return
                if any(map(_REFUSED_COPY.match, trace.log)):
                    break
                if not trace.reached:
                    raise DeliveryError(_diagnose("\n".join(trace.log)))
        raise PartialDeliveryError(_SOME_REFUSED)


def _event_of(delivery: DeliveryRow) -> Json:
    """With a version's impact in its data, where a scenario has its own."""
    event: Json = json.loads(delivery.body)
    if delivery.impact:
        event["data"]["impact"] = json.loads(delivery.impact)
    return event


def _message_for(service: Any, notice: Notice) -> dict[str, Any]:
    """The arguments of a service's `notify`. Apprise escapes text for services that read HTML."""
    inert: Callable[[str], str] = str if _is_mail(service) else _without_markup
    lines = list(map(inert, notice.lines))
    if service.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN:
        # Apprise would escape the link as well.
        lines = [*map(text_to_markdown, lines), f"[Open in Tieback]({notice.link})"]
        body, body_format = "\n\n".join(lines), NotifyFormat.MARKDOWN
    else:
        body, body_format = "\n".join([*lines, notice.link]), NotifyFormat.TEXT
    return {
        "title": inert(notice.title).replace("=?", "= ?"),  # which would begin an encoded word
        "body": body,
        "body_format": body_format,
        "notify_type": NotifyType.WARNING if notice.urgent else NotifyType.INFO,
    }


def _without_markup(text: str) -> str:
    return _MARKUP.sub(rf"\g<0>{_WORD_JOINER}", text)


def _service_at(url: str) -> Any:
    # With no images, since a reader's client would fetch them from another host.
    asset = AppriseAsset(app_id="Tieback", app_desc="Tieback", image_url_mask="", image_url_logo="")
    service: Any = None
    with suppress(Exception):  # each service parses its own URLs
        service = Apprise.instantiate(url, asset=asset)
    if service is None or (_is_mail(service) and not service.targets):
        raise InputError(
            "Apprise cannot use its URL; write it like mailtos://USER:PASSWORD@HOST?to=ADDRESS, "
            "and see why with `apprise --dry-run -vv -b test URL`"
        )
    service.redirects = False
    return service


def _is_mail(service: Any) -> bool:
    return bool(service.service_name == "E-Mail")


def _diagnose(log: str) -> Diagnosis:
    """From Apprise's log, of which only a status code is passed on."""
    if found := re.search(r"error=([1-5][0-9]{2})\b", log):
        return diagnose_status(int(found[1]))
    if found := re.search(r"Socket Exception: .*?\(([45][0-9]{2}), b['\"]", log):
        cure = "check the login, the sender and the recipients in the URL"
        return Diagnosis(f"it answers with SMTP {found[1]}", cure)
    for signs, diagnosis in (
        (r"SSLError|\[SSL|STARTTLS", BAD_CERTIFICATE),
        (r"timed out", NO_ANSWER),
        (r"(?i)connection error", UNREACHABLE),
    ):
        if re.search(signs, log):
            return diagnosis
    return _REFUSED
