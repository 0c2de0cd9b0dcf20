"""What a user says about a file, where the file itself leaves it open."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, tzinfo

from models.errors import InputError, quote, unknown
from models.fields import parse_day
from models.registry import KINDS

DATE_ORDERS = ("dmy", "mdy")
DECIMAL_MARKS = ("point", "comma")


@dataclass(frozen=True)
class ReadOptions:
    """The flags that say how to read a file, and where the reader sends its notes."""

    name: str | None = None  # of the plan
    kind: str | None = None
    start: date | None = None  # day 0
    date_order: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # their header, and ours
    sheets: Mapping[str, str] = field(default_factory=dict)
    zone: tzinfo = UTC  # of a time that names none
    note: Callable[[str], None] = lambda _: None  # hears each assumption that the reader makes

    @classmethod
    def of_flags(
        cls,
        zone: tzinfo,
        note: Callable[[str], None],
        *,
        name: str | None = None,
        kind: str | None = None,
        start: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        column: Sequence[str] | None = None,
        sheet: Sequence[str] | None = None,
    ) -> "ReadOptions":
        """From text as it was typed, on the command line or in the console."""
        try:
            day = parse_day(start) if start else None
        except ValueError as error:
            raise InputError(f"--start: {error}, not {quote(start)}") from None
        return cls(
            name=name or None,
            kind=_choice("--kind", kind, tuple(KINDS)),
            start=day,
            date_order=_choice("--date-order", date_order, DATE_ORDERS),
            decimal=_choice("--decimal", decimal, DECIMAL_MARKS),
            columns=_pairs("--column", column or ()),
            sheets=_pairs("--sheet", sheet or ()),
            zone=zone,
            note=note,
        )


def _choice(flag: str, text: str | None, choices: Sequence[str]) -> str | None:
    if text and text.lower() not in choices:
        raise InputError(f"{flag}: {unknown('choice', text, choices)}")
    return text.lower() if text else None


def _pairs(flag: str, texts: Sequence[str]) -> dict[str, str]:
    pairs = {}
    for text in texts:
        theirs, _, ours = (part.strip() for part in text.rpartition("="))
        if not theirs or not ours:
            raise InputError(f"{flag}: must be written 'Theirs=ours', not {quote(text)}")
        pairs[theirs] = ours
    return pairs
