"""Splits a date as people write it into its parts, so that none of them is overlooked."""

import re
from datetime import time, timedelta, timezone
from typing import NamedTuple

from models.errors import quote
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.vocabulary import Vocabulary, unaccented

ACTUAL, CONSTRAINED = "A", "*"  # what Primavera P6 writes after a date

_LONGEST = 80
_MARKER = re.compile(r"(?: (A))?\s*(\*)?$")
_CLOCK = re.compile(
    r"(?:[ T,]+|(?<=\d)-(?=\d\d?:))(?:(?:at|[àa]s|-) )?(\d\d?)"
    r"(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?h(?:rs?|s)?\b)?|h(\d\d)?|(?= ?[AP]\.?M))"
    r" ?(?:([AP])\.?M\.?)? ?(.*)$",
    re.IGNORECASE | re.ASCII,
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?\d)(?::?([0-5]\d))?", re.ASCII)
# Only abbreviations that have one meaning, in hours east of Greenwich.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "CEST": 2, "BRT": -3, "BRST": -2}
_WEEKDAY = re.compile(r"^([^\W\d]+(?:-feira)?)\.?[, ]+|[, ]+\(?([^\W\d]+(?:-feira)?)\.?\)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|o)\b|\b(de|of|the)\b")
_month_of, _weekday_of = Vocabulary(synonyms.MONTHS), Vocabulary(synonyms.WEEKDAYS)


class DateText(NamedTuple):
    """The parts of a written date. `day` and `month` may be swapped if there is a `separator`."""

    year: str
    month: int
    day: int
    separator: str = ""
    weekday: int | None = None
    clock: timedelta | None = None  # from midnight; 24:00 is a whole day
    zone: timezone | None = None
    marker: str = ""


def split_date(text: str) -> DateText:
    """Raises ValueError if any part of the text is not understood."""
    if len(text) > _LONGEST:
        raise _no_date(text)
    rest, marker, weekday, clock, zone = " ".join(text.split()), "", None, None, None
    if (found := _MARKER.search(rest)) and any(found.groups()):
        rest, marker = rest[: found.start()], "".join(found.groups(""))
    if found := _CLOCK.search(rest):
        rest, clock = rest[: found.start()], _clock(found, text)
        if found[6] and (zone := zone_named(found[6])) is None:
            raise ValueError(
                f"{quote(text)} ends in {quote(found[6])}, which is no zone that Tieback knows; "
                "write one as UTC or -03:00"
            )
    for found in _WEEKDAY.finditer(rest):
        if name := _weekday_of(found[1] or found[2]):
            rest, weekday = rest[: found.start()] + rest[found.end() :], int(name)
            break
    return DateText(*_calendar_day(rest, text), weekday, clock, zone, marker)


def zone_named(text: str) -> timezone | None:
    name = text.strip("() ").upper()
    if name in _ZONES:
        return timezone(timedelta(hours=_ZONES[name]))
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == "+" else -offset)
    return None


def _clock(found: re.Match[str], text: str) -> timedelta:
    hour, minute, second = int(found[1]), int(found[2] or found[4] or 0), int(found[3] or 0)
    if found[5] and hour <= 12:
        hour = hour % 12 + 12 * (found[5].upper() == "P")
    try:
        time(0 if (hour, minute, second) == (24, 0, 0) else hour, minute, second)
    except ValueError:
        raise ValueError(f"must have a time that is on the clock, not {quote(text)}") from None
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _calendar_day(rest: str, text: str) -> tuple[str, int, int, str]:
    if found := _YEAR_FIRST.fullmatch(rest):
        return found[1], int(found[2]), int(found[3]), ""
    if found := _YEAR_LAST.fullmatch(rest):
        return found[4], int(found[3]), int(found[1]), found[2]
    parts = re.findall(r"[0-9]+|[a-z]+|[^ ,./'\u2019°-]", _ORDINAL.sub(" ", unaccented(rest)))
    numbers = [part for part in parts if part.isascii() and part.isdecimal()]
    months = [name for part in parts if part.isalpha() and (name := _month_of(part))]
    if len(months) != 1 or len(numbers) != 2 or len(parts) != 3:
        raise _no_date(text)
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    if len(year) not in (2, 4) or len(day) > 2:
        raise _no_date(text)
    return year, int(months[0]), int(day), ""


def _no_date(text: str) -> ValueError:
    return ValueError(f"must be a date, such as 2027-03-25 or 25/03/2027, not {quote(text)}")
