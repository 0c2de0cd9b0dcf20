"""The addresses in the operator's settings. A URL may hold a secret anywhere, so none is shown."""

import hashlib
import json
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

from models.fields import Id

# A login or a signature that is renewed leaves the address the same one.
_CREDENTIALS = re.compile(
    r"(?i)(?<=://)[^/?#]*@|(?<=[?&])\w*(?:pass|secret|token|key|sig)\w*=[^&]*"
)

Secret = Annotated[str, Strict(), AfterValidator(str.strip)]


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


Names = Annotated[tuple[Id, ...], BeforeValidator(_one_or_more)]
Occasion = Literal["critical_slip", "critical_late", "approval"]


class Address(BaseModel):
    """Where announcements go."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    url: Secret = Field(repr=False)
    name: Id | None = None

    @property
    def key(self) -> str:
        """What the address is known by from one start to the next."""
        identity = json.dumps([self.name, None if self.name else _CREDENTIALS.sub("", self.url)])
        return hashlib.sha256(identity.encode()).hexdigest()[:12]


class WebhookAddress(Address):
    """A system that takes every announcement."""

    secret: Secret | None = Field(None, repr=False)


class NotifyAddress(Address):
    """People, and what they want to hear of. An empty filter lets everything through."""

    plan: Names = ()
    vessel: Names = ()
    well: Names = ()
    only: Annotated[tuple[Occasion, ...], BeforeValidator(_one_or_more)] = ()


def _as_tables(value: object) -> object:
    """A variable holds one URL, several with spaces between them, or the list as JSON."""
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            raise ValueError("must be a URL, or a list in valid JSON") from None
    if isinstance(value, str):
        value = re.split(r"[\s,]+(?=\w+://)", value.strip()) if value.strip() else []
    if isinstance(value, dict):
        value = [value]
    if not isinstance(value, list | tuple):
        raise ValueError("must be a URL, or a list of them")
    return [{"url": item} if isinstance(item, str) else item for item in value]


Webhooks = Annotated[tuple[WebhookAddress, ...], BeforeValidator(_as_tables)]
Notified = Annotated[tuple[NotifyAddress, ...], BeforeValidator(_as_tables)]
