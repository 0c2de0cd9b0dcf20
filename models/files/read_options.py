"""What a user says about a file, where the file itself leaves it open."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, tzinfo
from typing import Any, TypeVar

from models import limits
from models.errors import InputError, quote, unknown
from models.fields import parse_day
from models.files.read_flags import FLAGS, Flags

T = TypeVar("T")

INCOMPLETE, INVALID = "incomplete", "invalid"


@dataclass(frozen=True)
class ReadOptions:
    """The flags of `read_flags.py` as values, and where the reader sends its notes."""

    name: str | None = None  # of the plan
    kind: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # their header, and ours
    sheets: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    project: str | None = None
    rigs: Sequence[str] = ()
    no_rig: str | None = None
    period: tuple[date, date] | None = None
    where: Sequence[tuple[str, str]] = ()
    skip: Sequence[str | Collection[int]] = ()  # INCOMPLETE, INVALID, or row numbers
    start: date | None = None  # day 0
    date_order: str | None = None
    decimal: str | None = None
    ends: str | None = None
    workweek: int | None = None
    hours_per_day: float | None = None
    well_order: str | None = None
    encoding: str | None = None
    zone: tzinfo = UTC  # in which days are counted
    today: date = field(default_factory=lambda: datetime.now(UTC).date())
    note: Callable[[str], None] = lambda _: None  # is told each assumption that the reader makes

    def skips(self, row: int) -> bool:
        return any(row in rows for rows in self.skip if not isinstance(rows, str))

    @classmethod
    def of_flags(
        cls, flags: Flags, zone: tzinfo, today: date, note: Callable[[str], None]
    ) -> "ReadOptions":
        """From text as it was typed, on the command line or in the console."""

        def each(name: str, parse: Callable[[str], T]) -> list[T]:
            given = flags.get(name) or []
            texts = [given] if isinstance(given, str) else given
            return [_parsed(name, text, parse) for text in texts]

        def one(name: str, parse: Callable[[str], Any] = str) -> Any:
            return next(iter(each(name, parse)), None)

        return cls(
            name=one("name"),
            kind=one("kind"),
            columns=dict(each("column", _named_pair)),
            sheets=dict(each("sheet", _named_pair)),
            values=dict(each("value", _pair)),
            project=one("project"),
            rigs=each("rig", str.strip),
            no_rig=one("no-rig"),
            period=one("period", _period),
            where=each("where", _pair),
            skip=each("skip", _rows),
            start=one("start", parse_day),
            date_order=one("date-order"),
            decimal=one("decimal"),
            ends=one("ends"),
            workweek=one("workweek", int),
            hours_per_day=one("hours-per-day", _hours),
            well_order=one("well-order"),
            encoding=one("encoding", _encoding),
            zone=zone,
            today=today,
            note=note,
        )


def _parsed(name: str, text: str, parse: Callable[[str], T]) -> T:
    choices = FLAGS[name].choices
    if choices and text.lower() not in choices:
        raise InputError(f"--{name}: {unknown('choice', text, choices)}")
    try:
        return parse(text.lower() if choices else text)
    except ValueError as error:
        raise InputError(f"--{name}: {error}, not {quote(text)}") from None


def _pair(text: str) -> tuple[str, str]:
    theirs, _, ours = (part.strip() for part in text.rpartition("="))
    if not theirs:
        raise ValueError("must be written 'Theirs=ours'")
    return theirs, ours


def _named_pair(text: str) -> tuple[str, str]:
    theirs, ours = _pair(text)
    if not ours:
        raise ValueError("must be written 'Theirs=ours'")
    return theirs, ours


def _period(text: str) -> tuple[date, date]:
    """A year, or two years or dates of which one may be left out."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    if not dots and not re.fullmatch(r"[0-9]{4}", last := first):
        raise ValueError("must be a year, or two dates such as 2015-01-01..2015-06-30")
    since = parse_day(first + "-01-01" * (len(first) == 4)) if first else limits.FIRST_DAY
    until = parse_day(last + "-12-31" * (len(last) == 4)) if last else limits.LAST_DAY
    if until < since:
        raise ValueError("must name the earlier day first")
    return since, until


def _rows(text: str) -> str | range:
    if text.lower() in (INCOMPLETE, INVALID):
        return text.lower()
    if not (found := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())):
        raise ValueError("must be incomplete, invalid, a row's number, or numbers such as 7-9")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _hours(text: str) -> float:
    if not re.fullmatch(r"[0-9]+([.,][0-9]+)?", text):
        raise ValueError("must be a number")
    if not 1 <= (hours := float(text.replace(",", "."))) <= 24:
        raise ValueError("must lie between 1 and 24")
    return hours


def _encoding(text: str) -> str:
    try:
        "a".encode(text)
    except (LookupError, ValueError):
        raise ValueError("must name an encoding, such as cp1251 or mac_roman") from None
    return text
