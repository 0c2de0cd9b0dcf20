"""The types of a cell's value, each with how it is read and written.

Reading is lenient: it trims, and takes "312.0" for 312. A value that would not survive that is
written as JSON, which every type reads exactly.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, Literal

from models.errors import InputError
from models.files.json_text import parse_json
from models.files.schedules.links import link_keys
from models.files.schedules.workdays import Duration
from models.files.sheets.io.cell_metadata import UNCALCULATED
from models.files.sheets.io.grid import Cell
from models.files.sheets.schema import synonyms, units
from models.files.sheets.schema.duration_text import duration, link, link_text, whole_days
from models.files.sheets.schema.file_locale import FileLocale, shown
from models.files.sheets.schema.vocabulary import Vocabulary

BLANKS = frozenset(("", "-", "\N{EN DASH}", "\N{EM DASH}"))
TOTAL = re.compile(r"(grand |sub ?)?(totals?|totais|soma|sum)( geral)?:?", re.IGNORECASE)

_ERROR = re.compile(r"#(N/[AD]|[A-ZÚ/0]{3,12}[!?])")
_INVISIBLE = re.compile(r"[\x00\u200b\ufeff\ufffe\uffff]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_POINT_ZERO = re.compile(r"(-?\d+)[.,]0")
_JSON_WORD = re.compile(r"true|false|null|-?(0|[1-9]\d{0,4000})(\.\d+)?(e[+-]\d+)?")
_DECIMAL_LAG = re.compile(r"([+-] ?\d+),(\d+ ?(?:dia|sem|h)[a-z]*\b)")  # 2TI+1,5 dias
_flag_of, _link_type_of = Vocabulary(synonyms.FLAGS), Vocabulary(synonyms.LINK_TYPES)


@dataclass(frozen=True, eq=False)
class CellType:
    """How one type of value is read from a cell and written to one."""

    parse: Callable[..., Any]  # of a cell, a locale and `header`; raises ValueError with the fix
    show: Callable[[Any], Cell] = lambda value: value
    content: Literal["text", "number", "day"] = "text"
    # What a unit in the header applies to; for a quantity, the factor of each unit.
    measures: Literal["day", "duration"] | dict[str, float] | None = None
    header: Mapping[str, Any] = field(default_factory=dict)  # what the header says, for `parse`

    def read(self, cell: Cell, locale: FileLocale) -> Any:
        if isinstance(cell, str) and cell[0] in '"[{#':
            if _ERROR.fullmatch(cell) and self is not LABEL:
                raise ValueError(_error_words(cell))
            with suppress(InputError):
                return parse_json(cell)
        return self.parse(cell, locale, **self.header)

    def write(self, value: Any, locale: FileLocale) -> Cell:
        cell = self.show(value)
        if not isinstance(cell, str):
            return cell
        risky = cell in BLANKS or TOTAL.fullmatch(cell) or _CONTROL.search(cell)
        reader = LINKS if self is STATED_LINKS else self  # whose lags are whole days
        with suppress(ValueError):
            if not risky and cell == cell.strip() and reader.read(cell, locale) == value:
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


def _stated_links(cell: Cell, locale: FileLocale) -> list[Any]:
    """Predecessor 0 is none, unless an activity is called that. A lag is a Duration."""
    if isinstance(cell, str) and cell not in locale.ids:
        cell = _DECIMAL_LAG.sub(r"\1.\2", cell)
    links = (link(text, locale) for text in _ids(cell, locale) if text != "0" or text in locale.ids)
    return list(links)


def _links(cell: Cell, locale: FileLocale) -> list[Any]:
    return [
        one | {"lag": whole_days(one["lag"], None, None, locale)}
        if isinstance(one, dict) and "lag" in one
        else one
        for one in _stated_links(cell, locale)
    ]


def _link_ends(cell: Cell, locale: FileLocale) -> object:
    if not (kind := _link_type_of(cell)):
        raise ValueError(f"must be FS, SS, FF or SF, not {shown(cell)}")
    return link_keys(kind)


def _days(cell: Cell, locale: FileLocale, unit: Duration | None = None) -> float:
    """A plain fraction stays one, for the plan to refuse."""
    stated = duration(cell, locale, unit)
    if stated.unit == "days" and not stated.working:
        return _whole(stated.amount)
    return whole_days(stated, None, None, locale)


def _work_days(cell: Cell, locale: FileLocale, unit: Duration | None = None) -> object:
    """Plain whole days, days by vessel, or a Duration that the row's dates may have to settle."""
    if isinstance(cell, str) and ":" in cell:
        pairs = [part.rpartition(":") for part in re.split(r"[,;\n]", cell)]
        return {_id(name, locale): _days(days.strip(), locale, unit) for name, _, days in pairs}
    stated = duration(cell, locale, unit)
    return int(stated.amount) if stated == Duration(int(stated.amount)) else stated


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


def _day(cell: Cell, locale: FileLocale, **header: Any) -> str:
    return str(locale.day(cell, **header))


def _marked_day(cell: Cell, locale: FileLocale, **header: Any) -> str:
    """Its time and its marker are read later, beside those of the other rows."""
    return str(locale.moment(cell, **header).day)


def _pin(cell: Cell, locale: FileLocale) -> object:
    return _flag(cell, locale) if _flag_of(text_of(cell)) else _day(cell, locale)


def _show_flag(value: bool) -> str:
    return "yes" if value else "no"


def _moment(cell: Cell, locale: FileLocale, **header: Any) -> str:
    try:
        moment = datetime.fromisoformat(str(cell).upper())
        zone = moment.tzinfo or header.get("zone")
    except ValueError:
        moment, zone = locale.moment(cell, **header).instant, None
    return moment.replace(tzinfo=zone or locale.options.zone).isoformat()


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
LINKS = CellType(_links, lambda links: ", ".join(map(link_text, links)))
STATED_LINKS = replace(LINKS, parse=_stated_links)
LINK_ENDS = CellType(_link_ends)
NUMBER = CellType(lambda cell, locale: _whole(locale.number(cell)), _whole, "number")
METRES = replace(NUMBER, measures=units.METRES)
KILOMETRES = replace(NUMBER, measures=units.KILOMETRES)
KM_A_DAY = replace(NUMBER, measures=units.KM_A_DAY)
DAYS = CellType(_days, content="number", measures="duration")
LAG = replace(DAYS, parse=duration)
WORK_DAYS = CellType(_work_days, _show_days, "number", "duration")
LOAD = _share(100)
WEIGHT = replace(_share(1), measures=units.SHARES)
FLAG = CellType(_flag, _show_flag)
DAY = CellType(_day, date.fromisoformat, "day", "day")
MARKED_DAY = replace(DAY, parse=_marked_day)
PIN = CellType(_pin, lambda pin: "yes" if pin is True else date.fromisoformat(pin), "day")
MOMENT = CellType(_moment, content="day", measures="day")
LABEL = CellType(_label, _show_label)
JSON = CellType(_json_only, as_json)
ACTIVITY_TYPE = choice(synonyms.ACTIVITY_TYPES)
