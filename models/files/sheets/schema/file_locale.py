"""How one file writes dates and numbers as text. What it leaves open is refused, not guessed."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from statistics import median_low
from typing import NamedTuple

from models import limits
from models.errors import quote
from models.fields import parse_day
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import EPOCH_1900, Cell
from models.files.sheets.schema.date_text import DateText, split_date

_NUMBER = {
    "point": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([, ]\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    "comma": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([. ]\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}
_PLAIN = {"point": str.maketrans("", "", ", "), "comma": str.maketrans(",", ".", ". ")}
_COUNTED = re.compile(r"-?\d{1,9}([.,]0+)?|\d{5}[.,]\d{1,12}", re.ASCII)
_split = lru_cache(4096)(split_date)


class AmbiguousError(ValueError):
    """A cell that can be read in two ways. One flag settles all such, so one is reported."""

    def __init__(self, flag: str, words: str) -> None:
        super().__init__(words)
        self.flag = flag


class Moment(NamedTuple):
    """A date cell in full, in the zone in which days are counted."""

    day: date
    clock: time | None = None
    marker: str = ""  # of date_text.py

    @property
    def instant(self) -> datetime:
        return datetime.combine(self.day, self.clock or time())


def shown(cell: Cell) -> str:
    """A cell's value in a message."""
    return quote(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


@dataclass
class FileLocale:
    """Reads one file's dates and numbers, by the conventions that its cells and flags show."""

    options: ReadOptions = field(default_factory=ReadOptions)
    start: date | None = None  # day 0
    ids: frozenset[str] = frozenset()  # of the activities
    vessels_have_days: bool = False
    point_by_default: bool = False  # in a file whose cells are parted by commas
    epoch: date = EPOCH_1900  # of the workbook's serial numbers
    earliest: date | None = None  # of the dates read so far
    _usual_year: int | None = None  # of the dates that state their century
    _orders: dict[str, str] = field(default_factory=dict)  # each with a cell that shows it
    _decimal_marks: dict[str, str] = field(default_factory=dict)
    _noted: set[str] = field(default_factory=set)

    def learn_dates(self, cells: Iterable[Cell]) -> None:
        """One date that can be read only one way, or only so on its weekday, settles the others."""
        distinct = dict.fromkeys(cells)
        texts = {cell: parts for cell in distinct if (parts := _parts(cell))}
        years = [cell.year for cell in distinct if isinstance(cell, date)]
        years += [int(parts.year) for parts in texts.values() if len(parts.year) == 4]
        self._usual_year = median_low(years) if years else None
        unsure = {str(text): parts for text, parts in texts.items() if parts.separator}
        for text, parts in unsure.items():
            if min(parts.day, parts.month) <= 12 < max(parts.day, parts.month) <= 31:
                self._orders.setdefault("dmy" if parts.day > 12 else "mdy", text)
        for text, parts in () if self._orders else unsure.items():
            if len(orders := self._orders_on_weekday(parts)) == 1:
                self._orders.setdefault(orders[0], text)

    def learn_numbers(self, texts: Iterable[str]) -> None:
        for text in texts:
            if len(values := _values(text)) == 1:
                self._decimal_marks.setdefault(next(iter(values)), text)

    def warn_of_swaps(self, cells: Sequence[Cell], where: str) -> None:
        """Excel in another locale makes a date of 03/04, the wrong one, and leaves 25/04 text."""
        days = [cell for cell in cells if isinstance(cell, date)]
        if not days or any(day.day > 12 for day in days):
            return
        texts = {cell: parts for cell in cells if (parts := _parts(cell)) and parts.separator}
        if texts and all(max(parts.day, parts.month) > 12 for parts in texts.values()):
            self.options.note(
                f"{where} has text like {next(iter(texts))!s} among date cells like {days[0]}; "
                "check that the spreadsheet has not swapped the day and month of those"
            )

    def note_once(self, topic: str, words: str) -> None:
        if topic not in self._noted:
            self._noted.add(topic)
            self.options.note(words)

    def number(self, cell: Cell) -> float:
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            values = {"point": float(cell)}
        else:
            values = _values(cell) if isinstance(cell, str) else {}
        if not values or not all(map(math.isfinite, values.values())):
            raise ValueError(f"must be a number, not {shown(cell)}")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if self.options.decimal:
            return values[self.options.decimal]
        if self.point_by_default and "comma" not in self._decimal_marks and "." in str(cell):
            return values["point"]
        if len(self._decimal_marks) == 1:
            ((mark, sample),) = self._decimal_marks.items()
            self.note_once("mark", f"numbers are read with a decimal {mark}, as {sample} shows")
            return values[mark]
        both = " or ".join(f"{value:g}" for value in sorted(values.values()))
        raise AmbiguousError(
            "--decimal", f"{shown(cell)} can be {both}; give --decimal point or --decimal comma"
        )

    def day(self, cell: Cell, zone: tzinfo | None = None, order: str | None = None) -> date:
        """A cell that must be a date alone. `zone` and `order` are what its header states."""
        moment = self.moment(cell, zone, order)
        if moment.marker:
            raise ValueError(
                f"{shown(cell)} ends in {moment.marker}, which has a meaning only in the start "
                "or the end of an activity's own row; take it off"
            )
        self.note_time(moment)
        return moment.day

    def note_time(self, moment: Moment) -> None:
        if moment.clock is not None:
            words = f"plans count whole days, so {moment.instant:%Y-%m-%d %H:%M} is that day"
            self.note_once("time", f"{words}, and others likewise")

    def moment(self, cell: Cell, zone: tzinfo | None = None, order: str | None = None) -> Moment:
        day, clock, own_zone, marker = self._parse(cell, order)
        _require_in_range(day, cell)
        moment = Moment(day, None, marker)
        if clock is not None:
            instant = datetime.combine(day, time(), own_zone or zone) + clock
            if instant.tzinfo:
                instant = instant.astimezone(self.options.zone)
                self.note_once(
                    "zone",
                    f"days are counted in the zone {self.options.zone}, which TIEBACK_TIMEZONE "
                    f"sets: {shown(cell)} is {instant:%Y-%m-%d %H:%M} there",
                )
            moment = Moment(_require_in_range(instant.date(), cell), instant.time(), marker)
        self.earliest = min(moment.day, self.earliest or moment.day)
        return moment

    def _parse(
        self, cell: Cell, order: str | None
    ) -> tuple[date, timedelta | None, tzinfo | None, str]:
        if isinstance(cell, datetime):
            return cell.date(), cell - datetime.combine(cell, time(), cell.tzinfo), None, ""
        if isinstance(cell, date):
            return cell, None, None, ""
        if isinstance(cell, str) and _COUNTED.fullmatch(cell):
            cell = float(cell.replace(",", "."))
        if isinstance(cell, float | int) and not isinstance(cell, bool):
            day = self._counted(cell)
            return day, timedelta(minutes=round(cell % 1 * 1440)) or None, None, ""
        parts = _split(str(cell))
        return self._written(str(cell), parts, order), parts.clock, parts.zone, parts.marker

    def _counted(self, number: float) -> date:
        if 19_000_000 < number < 30_000_000:
            digits = str(int(number))
            return _in_calendar(number, int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        if limits.DAYS < number < 4 * limits.DAYS:
            found = self.epoch + timedelta(int(number))
            self.note_once("serial", f"{number:g} and its like are read as Excel's dates: {found}")
            return found
        if not abs(number) <= limits.DAYS or number != int(number):
            raise ValueError(f"must be a date or a whole day number, not {shown(number)}")
        if not self.start:
            raise AmbiguousError(
                "--start", f"{shown(number)} is a day number; give --start DATE for day 0"
            )
        return self.start + timedelta(int(number))

    def _written(self, text: str, parts: DateText, order: str | None) -> date:
        day, month, year = parts.day, parts.month, self._year(parts.year)
        if parts.separator and day != month and self._order(text, parts, order) == "mdy":
            day, month = month, day
        if len(parts.year) == 2:
            self.note_once(
                "century", f"the year {parts.year} is read as {year}, and others likewise"
            )
        found = _in_calendar(text, year, month, day)
        if parts.weekday not in (None, found.weekday()):
            raise ValueError(
                f"{quote(text)} is read as {found}, but that is a {found:%A}; correct it"
            )
        return found

    def _year(self, digits: str) -> int:
        """Two digits take the century nearest the file's other dates, or else nearest today."""
        if len(digits) == 4:
            return int(digits)
        near = self._usual_year or (self.options.start or self.options.today).year
        return int(digits) + 100 * ((near - int(digits) + 50) // 100)

    def _orders_on_weekday(self, parts: DateText) -> list[str]:
        orders = []
        for order, day, month in (("dmy", parts.day, parts.month), ("mdy", parts.month, parts.day)):
            with suppress(ValueError):
                if date(self._year(parts.year), month, day).weekday() == parts.weekday:
                    orders.append(order)
        return orders

    def _order(self, text: str, parts: DateText, of_header: str | None) -> str:
        if stated := self.options.date_order or of_header:
            return stated
        if len(self._orders) > 1:
            raise AmbiguousError(
                "--date-order",
                f"the file has both {self._orders['dmy']} and {self._orders['mdy']}; write "
                "every date one way, or give --date-order dmy or mdy to list the others",
            )
        if max(parts.day, parts.month) > 12 or not min(parts.day, parts.month):
            return "mdy" if parts.day <= 12 else "dmy"
        for order, sample in self._orders.items():
            leads = "day" if order == "dmy" else "month"
            self.note_once("order", f"dates are read with the {leads} first, as {sample} shows")
            return order
        if parts.separator == ".":
            self.note_once("order", f"dates with dots, like {text}, are read with the day first")
            return "dmy"
        raise AmbiguousError(
            "--date-order",
            f"day and month cannot be told apart in {quote(text)}; "
            "give --date-order dmy or --date-order mdy",
        )


def _parts(cell: Cell) -> DateText | None:
    with suppress(ValueError):
        return _split(cell) if isinstance(cell, str) else None
    return None


def _require_in_range(day: date, cell: Cell) -> date:
    try:
        return parse_day(day)
    except ValueError as error:
        raise ValueError(f"{error}, not {shown(cell)}") from None


def _values(text: str) -> dict[str, float]:
    """What a text is worth with each decimal mark that fits it."""
    if len(text) > 100:
        return {}
    digits = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return {
        mark: float(digits.translate(_PLAIN[mark]))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(digits)
    }


def _in_calendar(cell: Cell, year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"must be a day that is in the calendar, not {shown(cell)}") from None
