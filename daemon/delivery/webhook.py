"""Posts announcements as CloudEvents, signed as in https://www.standardwebhooks.com."""

import base64
import hashlib
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests
from standardwebhooks import Webhook

from daemon.delivery.addresses import WebhookAddress
from daemon.delivery.channel import (
    BAD_CERTIFICATE,
    NO_ANSWER,
    UNREACHABLE,
    DeliveryError,
    diagnose_status,
    silence,
)
from daemon.web.listener import is_loopback
from models.errors import InputError
from models.store.tables import DeliveryRow

_SECRET_PREFIX = "whsec_"
_FEWEST_SECRET_BYTES = 16
_MAKE_ONE = f'make one with `echo "{_SECRET_PREFIX}$(openssl rand -base64 32)"`'
_CONNECT_SECONDS = 5
_LONGEST_RETRY_AFTER_SECONDS = 600


class WebhookChannel:
    """One webhook. It takes every announcement, exactly as the stream has it."""

    seconds = 15.0
    longest_pause = 30.0

    def __init__(self, address: WebhookAddress, shared_secret: str | None) -> None:
        silence("urllib3", "requests")
        self._url, self.target = address.url, _host_and_port(address.url)
        # With a space between two secrets, a receiver can change to the new one in its own time.
        secrets = (address.secret or shared_secret or "").split()
        if not secrets:
            raise InputError(f"it needs TIEBACK_WEBHOOK_SECRET to sign with; {_MAKE_ONE}")
        self._signers = [Webhook(_key_of(secret)) for secret in secrets]

    def wants(self, delivery: DeliveryRow) -> bool:
        return True

    def send(self, delivery: DeliveryRow) -> None:
        try:
            status, retry_after = self._post(delivery.body.encode())
        except requests.exceptions.SSLError:
            raise DeliveryError(BAD_CERTIFICATE) from None
        except requests.ReadTimeout:
            raise DeliveryError(NO_ANSWER) from None
        except requests.RequestException:
            raise DeliveryError(UNREACHABLE) from None
        if not 200 <= status < 300:
            raise DeliveryError(diagnose_status(status), retry_after=_seconds_in(retry_after))

    def _post(self, body: bytes) -> tuple[int, str]:
        # The event's own id holds a plan's name, which a header may not be able to carry.
        id, now = f"msg_{hashlib.sha256(body).hexdigest()[:32]}", datetime.now(UTC)
        headers = {
            "Content-Type": "application/cloudevents+json; charset=utf-8",
            "User-Agent": "Tieback",
            "webhook-id": id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(one.sign(id, now, body) for one in self._signers),
        }
        with requests.Session() as session:
            session.trust_env = not is_loopback(urlsplit(self._url).hostname or "")  # for proxies
            with session.post(
                self._url,
                data=body,
                headers=headers,
                timeout=(_CONNECT_SECONDS, self.seconds),
                allow_redirects=False,
                stream=True,  # the answer's body is never read
            ) as answer:
                return answer.status_code, answer.headers.get("Retry-After", "")


def _host_and_port(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        requests.Request("POST", url).prepare()
        # An @ further on may end a password with a / in it, whose start would pass for a port.
        whole = len(url.split()) == 1 and not (parts.port and "@" in url.partition(parts.netloc)[2])
        if parts.scheme in ("http", "https") and parts.hostname and whole:
            return parts.netloc.rpartition("@")[2]
    raise InputError(
        "it must be a URL like https://host/path; write a space, and a / # ? or @ that is part "
        "of a password or a path, as %20 %2F %23 %3F or %40"
    )


def _key_of(secret: str) -> bytes:
    text = secret.removeprefix(_SECRET_PREFIX).rstrip("=")
    with suppress(ValueError):
        key = base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
        if len(key) >= _FEWEST_SECRET_BYTES:
            return key
    raise InputError(
        f"its secret, or TIEBACK_WEBHOOK_SECRET, must be {_SECRET_PREFIX} and then at least "
        f"{_FEWEST_SECRET_BYTES} random bytes in Base64; {_MAKE_ONE}"
    )


def _seconds_in(retry_after: str) -> float:
    """The header holds seconds or a date."""
    seconds = 0.0
    with suppress(ValueError, TypeError, OverflowError):
        if retry_after.isdigit():
            seconds = float(retry_after)
        else:
            seconds = (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return min(seconds, _LONGEST_RETRY_AFTER_SECONDS)
