"""The types of a cell's value, each with how it is read and written.

Reading is lenient: it trims, and takes "312.0" for 312. A value that would not survive that is
written as JSON, which every type reads exactly.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

from models.errors import InputError
from models.files.json_text import parse_json
from models.files.sheets.io.cell_metadata import UNCALCULATED
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.file_locale import FileLocale, shown
from models.files.sheets.schema.vocabulary import Vocabulary

BLANKS = frozenset(("", "-", "\N{EN DASH}", "\N{EM DASH}"))
TOTAL = re.compile(r"(grand |sub ?)?(totals?|totais|soma|sum)( geral)?:?", re.IGNORECASE)

_ERROR = re.compile(r"#(N/[AD]|[A-ZÚ/0]{3,12}[!?])")
_INVISIBLE = re.compile(r"[\x00\u200b\ufeff\ufffe\uffff]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_POINT_ZERO = re.compile(r"(-?\d+)[.,]0")
_JSON_WORD = re.compile(r"true|false|null|-?(0|[1-9]\d{0,4000})(\.\d+)?(e[+-]\d+)?")
_LINK = re.compile(r"(.*?)(?: \+ ?(\d{1,9}))?( \(start\))?( \(same vessel\))?")
_DAYS = re.compile(r"(?<=\d) ?(d|days?|dias?)$", re.IGNORECASE)
_flag_of = Vocabulary(synonyms.FLAGS)


@dataclass(frozen=True)
class CellType:
    """How one type of value is read from a cell and written to one."""

    parse: Callable[[Cell, FileLocale], Any]  # raises ValueError with the value and the fix
    show: Callable[[Any], Cell] = lambda value: value
    content: Literal["text", "number", "day"] = "text"

    def read(self, cell: Cell, locale: FileLocale) -> Any:
        if isinstance(cell, str) and cell[0] in '"[{#':
            if _ERROR.fullmatch(cell) and self is not LABEL:
                raise ValueError(_error_words(cell))
            with suppress(InputError):
                return parse_json(cell)
        return self.parse(cell, locale)

    def write(self, value: Any, locale: FileLocale) -> Cell:
        cell = self.show(value)
        if not isinstance(cell, str):
            return cell
        risky = cell in BLANKS or TOTAL.fullmatch(cell) or _CONTROL.search(cell)
        with suppress(ValueError):
            if not risky and cell == cell.strip() and self.read(cell, locale) == value:
                return cell
        return as_json(value)


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _error_words(cell: str) -> str:
    if cell == UNCALCULATED:
        return "is a formula with no saved result; open the workbook and save it again"
    return f"holds the error {cell}; mend its formula, or type the value"


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable():
            return cell
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))
        return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").strip()
    return str(_whole(cell) if isinstance(cell, float) else cell)


def _whole(number: float) -> float:
    return int(number) if abs(number) < 1e15 and number == int(number) else number


def _id(cell: Cell, _: FileLocale) -> str:
    if not isinstance(cell, str | float | int):
        raise ValueError(
            f"must be text, not the date {cell}; format the cell as text and retype it"
        )
    text = " ".join(text_of(cell).split())
    return found[1] if (found := _POINT_ZERO.fullmatch(text)) else text


def _ids(cell: Cell, locale: FileLocale) -> list[str]:
    if (whole := _id(cell, locale)) in locale.ids:
        return [whole]
    parts = re.split(r"[,;|\n]", text_of(cell))
    return [_id(part, locale) for part in parts if part.strip()]


def _links(cell: Cell, locale: FileLocale) -> list[object]:
    """Predecessor 0 is none, unless an activity is called that."""
    links: list[object] = []
    for text in _ids(cell, locale):
        found = None if text in locale.ids else _LINK.fullmatch(text)
        if found and any(found.groups()[1:]):
            name, lag, start, same = found.groups()
            keys = {
                "lag": lag and int(lag),
                "from": start and "start",
                "same_vessel": same and True,
            }
            links.append({"activity": name} | {k: v for k, v in keys.items() if v is not None})
        elif text != "0" or text in locale.ids:
            links.append(text)
    return links


def _show_link(link: Any) -> str:
    if isinstance(link, str):
        return link
    lag = f" +{link['lag']}" if link.get("lag") else ""
    start = " (start)" if link.get("from") == "start" else ""
    same = " (same vessel)" if link.get("same_vessel") else ""
    return f"{link['activity']}{lag}{start}{same}"


def _days(cell: Cell, locale: FileLocale) -> float:
    return _whole(locale.number(_DAYS.sub("", cell) if isinstance(cell, str) else cell))


def _days_by_name(cell: Cell, locale: FileLocale) -> object:
    if not isinstance(cell, str) or ":" not in cell:
        return _days(cell, locale)
    pairs = [part.rpartition(":") for part in re.split(r"[,;\n]", cell)]
    return {_id(name, locale): _days(days.strip(), locale) for name, _, days in pairs}


def _show_days(days: Any) -> Cell:
    return ", ".join(f"{k}: {v}" for k, v in days.items()) if isinstance(days, dict) else days


def is_percent(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%")


def _share(whole: float) -> CellType:
    """A number, or a percentage of `whole`. No percentage has a mark for thousands."""

    def parse(cell: Cell, locale: FileLocale) -> float:
        if is_percent(cell) and re.fullmatch(r"\d+([.,]\d+)?\s?%", text := str(cell)):
            return float(text[:-1].replace(",", ".")) / (100 / whole)
        return locale.number(cell)

    return CellType(parse, _whole, "number")


def _flag(cell: Cell, locale: FileLocale) -> bool:
    if not (word := _flag_of(cell if isinstance(cell, date) else _id(cell, locale))):
        raise ValueError(f"must be yes or no, not {shown(cell)}")
    return word == "yes"


def _pin(cell: Cell, locale: FileLocale) -> object:
    return _flag(cell, locale) if _flag_of(text_of(cell)) else str(locale.day(cell))


def _show_flag(value: bool) -> str:
    return "yes" if value else "no"


def _moment(cell: Cell, locale: FileLocale) -> str:
    moment = None
    with suppress(ValueError):
        moment = datetime.fromisoformat(str(cell).upper())
    if moment is None:
        day = locale.day(cell)
        clock = re.search(r"(\d\d?):(\d\d)(?::(\d\d))? ?([AP]M)?", str(cell).upper())
        hour, minute, second, half = clock.groups("0") if clock else "0000"
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "PM")
        moment = datetime(day.year, day.month, day.day, hours, int(minute), int(second))  # noqa: DTZ001
    return (moment if moment.tzinfo else moment.replace(tzinfo=locale.options.zone)).isoformat()


def _label(cell: Cell, _: FileLocale) -> object:
    """CSV has no types, so text is a number where JSON would write that number just so."""
    if isinstance(cell, float | int):
        return cell if isinstance(cell, bool) else _whole(cell)
    text = text_of(cell)
    text = text.lower() if text in ("TRUE", "FALSE") else text
    return (
        value if _JSON_WORD.fullmatch(text) and as_json(value := json.loads(text)) == text else text
    )


def _show_label(value: object) -> Cell:
    if isinstance(value, str) or (isinstance(value, int) and abs(value) < 10**15):
        return value
    return value if isinstance(value, float) and abs(value) % 1 > 1e-4 else as_json(value)


def _json_only(cell: Cell, _: FileLocale) -> object:
    raise ValueError(f'must be JSON, such as {{"key": 1}} or [1, 2], not {shown(cell)}')


def choice(table: Mapping[str, str]) -> CellType:
    """Our word where the table knows the spelling, and otherwise the text as it is."""
    word_of = Vocabulary(table)
    return CellType(lambda cell, locale: word_of(cell) or _id(cell, locale))


TEXT = CellType(lambda cell, _: text_of(cell))
ID = CellType(_id)
IDS = CellType(_ids, ", ".join)
LINKS = CellType(_links, lambda links: ", ".join(map(_show_link, links)))
NUMBER = CellType(lambda cell, locale: _whole(locale.number(cell)), _whole, "number")
DAYS = CellType(_days, content="number")
DAYS_BY_NAME = CellType(_days_by_name, _show_days, "number")
LOAD = _share(100)
WEIGHT = _share(1)
FLAG = CellType(_flag, _show_flag)
DAY = CellType(lambda cell, locale: str(locale.day(cell)), date.fromisoformat, "day")
PIN = CellType(_pin, lambda pin: "yes" if pin is True else date.fromisoformat(pin), "day")
MOMENT = CellType(_moment, content="day")
LABEL = CellType(_label, _show_label)
JSON = CellType(_json_only, as_json)
ACTIVITY_TYPE = choice(synonyms.ACTIVITY_TYPES)
