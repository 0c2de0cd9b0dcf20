"""The small types that plans and events are made of."""

import re
from datetime import date
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

from models import limits

Json = dict[str, Any]

_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def parse_day(value: object) -> date:
    """Read YYYY-MM-DD and nothing else, since other forms can mean two days."""
    if isinstance(value, str) and _DAY.fullmatch(value):
        try:
            value = date.fromisoformat(value)
        except ValueError:
            raise ValueError("must be a day that is in the calendar") from None
    if type(value) is not date:
        raise ValueError("must be a date written YYYY-MM-DD")
    if not limits.FIRST_DAY <= value <= limits.LAST_DAY:
        raise ValueError(f"must lie between {limits.FIRST_DAY} and {limits.LAST_DAY}")
    return value


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _id(value: str) -> str:
    if not value.strip():
        raise ValueError("must be text that is not empty")
    if _CONTROL.search(value):
        raise ValueError("must be text without control characters")
    return value


Day = Annotated[date, BeforeValidator(parse_day)]
Id = Annotated[str, Strict(), Field(max_length=limits.ID_CHARACTERS), AfterValidator(_id)]
Text = Annotated[str, Strict()]
Flag = Annotated[bool, Strict()]
Days = Annotated[int, Field(strict=True, ge=0, le=limits.DAYS), BeforeValidator(_whole)]
Duration = Annotated[int, Field(strict=True, ge=1, le=limits.DAYS), BeforeValidator(_whole)]
SignedDays = Annotated[
    int, Field(strict=True, ge=-limits.DAYS, le=limits.DAYS), BeforeValidator(_whole)
]
Amount = Annotated[float, Field(strict=True, ge=0, le=limits.AMOUNT, allow_inf_nan=False)]
Share = Annotated[float, Field(strict=True, ge=0, le=1, allow_inf_nan=False)]
Weight = Annotated[float, Field(strict=True, ge=0, le=limits.WEIGHT, allow_inf_nan=False)]


class Model(BaseModel):
    """An immutable object of a plan or an event. It refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    notes: Text | None = None
    labels: dict[str, Any] | None = None

    def but(self, **changes: object) -> Self:
        """A copy with some fields changed. The changes are not validated."""
        return self.model_copy(update=changes)

    def to_json(self) -> Json:
        """The object as users write it: only the keys that were given or set."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
