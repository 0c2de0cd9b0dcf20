"""Reads durations and links as planners and their tools write them: `2 wks`, `3FS+2 days`."""

import re
from typing import Any

from models.errors import quote
from models.fields import Json
from models.files.schedules.links import link_keys
from models.files.schedules.workdays import Duration, WorkWeek, calendar_days, is_fraction
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema.file_locale import AmbiguousError, FileLocale, shown
from models.files.sheets.schema.units import time_unit

FIVE_DAYS = WorkWeek(range(5))

_LONGEST = 300
_WITH_UNIT = re.compile(r"(.*?\d) ?([^\W\d][^\d?]*|%)? ?(\?)?")
_SAME_VESSEL = " (same vessel)"
_PLAIN_LINK = re.compile(r"(.*?)(?: ([+-] ?\d{1,9}))?( \(start\))?", re.ASCII)
_TYPED_LINK = re.compile(r"(.+?)([ :]*)(FS|SS|FF|SF|TI|II|TT|IT) ?([+-]? ?\d.*)?", re.IGNORECASE)
_IN_ENGLISH = {"TI": "FS", "II": "SS", "TT": "FF", "IT": "SF"}


def duration(cell: Cell, locale: FileLocale, unit: Duration | None = None) -> Duration:
    """`unit` is one of what the column's header states, for a cell that states none."""
    number = cell
    if isinstance(cell, str) and len(cell) < _LONGEST and (found := _WITH_UNIT.fullmatch(cell)):
        own = time_unit(found[2]) if found[2] else unit
        if own or not found[2]:
            number, unit = found[1], own
        if found[3]:
            locale.note_once("estimate", f"an estimate like {shown(cell)} is taken as it stands")
    try:
        return (unit or Duration(1))._replace(amount=locale.number(number))
    except AmbiguousError:
        raise
    except ValueError:
        raise ValueError(f"must be a number, not {shown(cell)}") from None


def week_of(stated: Duration, week: WorkWeek | None) -> WorkWeek | None:
    """The week that a duration counts, in a file whose own is `week`."""
    return None if stated.working is False else week or (FIVE_DAYS if stated.working else None)


def stated_days(stated: Duration, week: WorkWeek | None, locale: FileLocale) -> float:
    """In days of the week that it counts. Raises ValueError."""
    week = week_of(stated, week)
    hours = 24 if stated.working is False else locale.options.hours_per_day or (week and week.hours)
    if stated.unit == "percent":
        raise ValueError(f"must be a number of days, not {stated.amount:g}%")
    if stated.unit in ("hours", "minutes") and stated.amount and not hours:
        raise AmbiguousError(
            "--hours-per-day",
            f"{stated.amount:g} {stated.unit} is no number of days; give --hours-per-day 24, or 8",
        )
    return stated.in_days(week, hours or 24)


def whole_days(
    stated: Duration, week: WorkWeek | None, since: int | None, locale: FileLocale
) -> int:
    """Calendar days, with a note on each sort of conversion. Raises ValueError."""
    days, week = stated_days(stated, week, locale), week_of(stated, week)
    whole = calendar_days(days, week, since)
    said = f"{stated.amount:g} {stated.unit}"
    if is_fraction(days):
        locale.note_once("fraction", f"a fraction of a day is rounded up, as in {said}")
    if week and abs(whole) >= abs(days) + 1:
        words = f"working days become calendar days: {said} span {whole}; --workweek says otherwise"
        locale.note_once("working", words)
    elif stated.unit != "days" and days:
        locale.note_once(stated.unit, f"{said} are read as {whole} days, and others likewise")
    return whole


def link(text: str, locale: FileLocale) -> str | Json:
    """An id, or a link whose `lag` is a Duration."""
    if text in locale.ids or len(text) > _LONGEST:
        return text
    rest = text.removesuffix(_SAME_VESSEL)
    keys = _typed_link(rest, locale) or _plain_link(rest, locale)
    keys |= {"same_vessel": True} if rest != text else {}
    return keys if len(keys) > 1 else str(keys["activity"])


def _typed_link(text: str, locale: FileLocale) -> Json | None:
    if text in locale.ids or not (found := _TYPED_LINK.fullmatch(text)):
        return None
    name, apart, kind, lag = found.groups()
    if not (name in locale.ids or name.isdecimal() or (apart and kind.isupper())):
        return None
    kind = _IN_ENGLISH.get(kind.upper(), kind.upper())
    return {"activity": name} | link_keys(kind, lag and _lag(lag, locale))


def _plain_link(text: str, locale: FileLocale) -> Json:
    found = None if text in locale.ids else _PLAIN_LINK.fullmatch(text)
    name, lag, start = found.groups() if found else (text, None, None)
    head, sign, tail = name.rpartition("+")
    if not lag and name not in locale.ids and head.strip() in locale.ids and tail[:1].isdecimal():
        name, lag = head.strip(), sign + tail
    keys = {"lag": lag and _lag(lag, locale), "from": start and "start"}
    return {"activity": name} | {key: value for key, value in keys.items() if value}


def _lag(text: str, locale: FileLocale) -> Duration:
    try:
        return duration(re.sub(r"^([+-]?) *", r"\1", text), locale)
    except AmbiguousError:
        raise
    except ValueError:
        raise ValueError(f"a lag must be like +3 or -2 days, not {quote(text)}") from None


def link_text(one: Any) -> str:
    if isinstance(one, str):
        return one
    lag = f" {one['lag']:+d}" if one.get("lag") else ""
    from_start = one.get("from") == "start"
    if one.get("to") == "end":
        words = f"{one['activity']} {'SF' if from_start else 'FF'}{lag}"
    else:
        words = f"{one['activity']}{lag}{' (start)' * from_start}"
    return words + _SAME_VESSEL * bool(one.get("same_vessel"))
