"""How one file writes dates and numbers as text. What it leaves open is refused, not guessed."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from models import limits
from models.errors import quote
from models.fields import parse_day
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.vocabulary import Vocabulary, unaccented

_CLOCK = r"(?:[ T,]+\d\d?:\d\d[\d:.]* ?(?:[AP]M|Z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_CLOCK}", re.IGNORECASE)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d){_CLOCK}", re.IGNORECASE)
_DAY_SUFFIX = re.compile(r"(?<=\d)(st|nd|rd|th|o)\b|\d\d?:\d\d.*")
_SERIAL_ZERO = date(1899, 12, 30)
_month_of = Vocabulary(synonyms.MONTHS)

_NUMBER = {
    "point": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([, ]\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    "comma": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([. ]\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}
_PLAIN = {"point": str.maketrans("", "", ", "), "comma": str.maketrans(",", ".", ". ")}


class AmbiguousError(ValueError):
    """A cell that can be read in two ways. One flag settles all such, so one is reported."""

    def __init__(self, flag: str, words: str) -> None:
        super().__init__(words)
        self.flag = flag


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
    earliest: date | None = None  # of the dates read so far
    _orders: dict[str, str] = field(default_factory=dict)  # each with a cell that shows it
    _decimal_marks: dict[str, str] = field(default_factory=dict)
    _noted: set[str] = field(default_factory=set)

    def learn_dates(self, texts: Iterable[str]) -> None:
        for text in texts:
            if found := _YEAR_LAST.fullmatch(text):
                first, second = int(found[1]), int(found[3])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    self._orders.setdefault("dmy" if first > 12 else "mdy", text)

    def learn_numbers(self, texts: Iterable[str]) -> None:
        for text in texts:
            if len(values := _values(text)) == 1:
                self._decimal_marks.setdefault(next(iter(values)), text)

    def warn_of_swaps(self, cells: Sequence[Cell], where: str) -> None:
        """Excel in another locale makes a date of 03/04, the wrong one, and leaves 25/04 text."""
        days = [cell for cell in cells if isinstance(cell, date)]
        texts = [
            found
            for cell in cells
            if isinstance(cell, str) and (found := _YEAR_LAST.fullmatch(cell))
        ]
        early = days and all(day.day <= 12 for day in days)
        if early and texts and all(max(int(text[1]), int(text[3])) > 12 for text in texts):
            self.options.note(
                f"{where} has text like {texts[0][0]} among date cells like {days[0]}; "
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

    def day(self, cell: Cell) -> date:
        if isinstance(cell, date):
            found = cell.date() if isinstance(cell, datetime) else cell
        elif isinstance(cell, float | int) and not isinstance(cell, bool):
            found = self._counted(cell)
        elif isinstance(cell, str) and re.fullmatch(r"-?\d{1,9}([.,]0+)?", cell):
            found = self._counted(float(cell.replace(",", ".")))
        else:
            found = self._written(str(cell))
        try:
            parse_day(found)
        except ValueError as error:
            raise ValueError(f"{error}, not {shown(cell)}") from None
        self.earliest = min(found, self.earliest or found)
        return found

    def _counted(self, number: float) -> date:
        if 19_000_000 < number < 30_000_000:
            digits = str(int(number))
            return _in_calendar(number, int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        if limits.DAYS < number < 4 * limits.DAYS:
            found = _SERIAL_ZERO + timedelta(int(number))
            self.note_once("serial", f"{number:g} and its like are read as Excel's dates: {found}")
            return found
        if abs(number) > limits.DAYS or number != int(number):
            raise ValueError(f"must be a date or a whole day number, not {shown(number)}")
        if not self.start:
            raise AmbiguousError(
                "--start", f"{shown(number)} is a day number; give --start DATE for day 0"
            )
        return self.start + timedelta(int(number))

    def _written(self, text: str) -> date:
        if found := _YEAR_FIRST.fullmatch(text):
            return _in_calendar(text, *map(int, found.groups()))
        if found := _YEAR_LAST.fullmatch(text):
            day, month = int(found[1]), int(found[3])
            if day != month and self._order(text, day, month, dotted=found[2] == ".") == "mdy":
                day, month = month, day
            return _in_calendar(text, self._year(found[4]), month, day)
        parts = re.findall(r"\d+|[a-z]+", _DAY_SUFFIX.sub("", unaccented(text[:100])))
        months = [name for part in parts if part.isalpha() and (name := _month_of(part))]
        numbers = [part for part in parts if part.isdecimal()]
        if len(months) == 1 and len(numbers) == 2:
            digits, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            if len(year) in (2, 4) and len(digits) <= 2:
                return _in_calendar(text, self._year(year), int(months[0]), int(digits))
        raise ValueError(f"must be a date, such as 2027-03-25 or 25/03/2027, not {quote(text)}")

    def _year(self, digits: str) -> int:
        if len(digits) == 4:
            return int(digits)
        self.note_once("century", f"the year {digits} is read as 20{digits}, and others likewise")
        return 2000 + int(digits)

    def _order(self, text: str, first: int, second: int, *, dotted: bool) -> str:
        if self.options.date_order:
            return self.options.date_order
        if len(self._orders) > 1:
            raise AmbiguousError(
                "--date-order",
                f"the file has both {self._orders['dmy']} and {self._orders['mdy']}; write "
                "every date one way, or give --date-order dmy or mdy to list the others",
            )
        if max(first, second) > 12 or not min(first, second):
            return "mdy" if first <= 12 else "dmy"
        for order, sample in self._orders.items():
            leads = "day" if order == "dmy" else "month"
            self.note_once("order", f"dates are read with the {leads} first, as {sample} shows")
            return order
        if dotted:
            self.note_once("order", f"dates with dots, like {text}, are read with the day first")
            return "dmy"
        raise AmbiguousError(
            "--date-order",
            f"day and month cannot be told apart in {quote(text)}; "
            "give --date-order dmy or --date-order mdy",
        )


def _values(text: str) -> dict[str, float]:
    """What a text is worth with each decimal mark that fits it."""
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
