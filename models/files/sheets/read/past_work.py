"""Reads a table of past work. Unlike a plan, it needs no ids, no vessels and even no dates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from models import limits
from models.errors import InputError, listed, quote, unknown
from models.files.read_options import INVALID, ReadOptions
from models.files.schedules.names import is_placeholder
from models.files.schedules.workdays import Duration
from models.files.sheets.io.grid import Row, Sheet
from models.files.sheets.read.cleaning import clear_placeholder_values
from models.files.sheets.read.detect_sheets import plan_sheets
from models.files.sheets.read.guesses import check_guesses, guess_columns
from models.files.sheets.read.headers import LABEL, Headers, MappedColumn, without_shared_prefix
from models.files.sheets.read.items import Item
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Record, Table
from models.files.sheets.read.row_filters import filter_rows, row_numbers
from models.files.sheets.read.tables import bare_table, learn_locale
from models.files.sheets.read.work_dates import Moments, spans_of
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.column import CAMPAIGN
from models.files.sheets.schema.duration_text import duration, stated_days
from models.files.sheets.schema.file_locale import FileLocale, Moment, shown
from models.files.sheets.schema.units import split_header, time_unit
from models.files.sheets.schema.vocabulary import Vocabulary, fold
from models.learning.cases import Case, PastWork, Spellings, without_copied_plans

_ENTRY, _ROLE = "entry", "activities"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_word_of = Vocabulary(synonyms.PAST_WORK)
_OWN_WORDS = ("actual days", "planned days", "actual start")  # which `--column` takes here alone

Days = tuple[date, date, int]  # the first, the last, and how many


def past_work_in(
    sheets: Sequence[Sheet], options: ReadOptions, by: Sequence[str]
) -> PastWork | None:
    """None if the sheets hold a whole plan, whose voyages and outages decide the days of work."""
    named = {t: ours.lower() for t, ours in options.columns.items() if ours.lower() in _OWN_WORDS}
    notes: list[str] = []
    options = replace(options, columns={**options.columns, **dict.fromkeys(named, LABEL)})
    headers = Headers(options)
    roles = plan_sheets(sheets, headers, replace(options, note=notes.append))
    if len(roles) > 1 or "voyage" in headers.find(roles[_ROLE], _ROLE)[1]:
        return None
    for note in notes:
        options.note(note)
    locale, problems = FileLocale(options, options.start), Problems()
    table = bare_table(roles[_ROLE], _ROLE, CAMPAIGN, headers, locale, problems)
    if not table.rows and not problems:
        raise InputError("it is empty; it must have a header, and a row for each finished activity")
    guess_columns(table, CAMPAIGN, roles, headers, locale, problems)
    clear_placeholder_values(table, locale)
    learn_locale([table], locale)
    check_guesses(table, CAMPAIGN, locale)
    return _Reader(table, named, by, locale, problems).read()


class _Reader:
    def __init__(
        self,
        table: Table,
        named: dict[str, str],
        by: Sequence[str],
        locale: FileLocale,
        problems: Problems,
    ) -> None:
        self._table, self._locale, self._problems = table, locale, problems
        self._spelt = Spellings()
        self._spare = spare = self._spare_columns(named)
        start, end = (table.field(key, owner=_ENTRY) for key in ("start", "end"))
        began, finished = spare.get("actual start"), table.field("finished_on")
        self._real_dates = began or start, finished or end
        self._planned_dates = (start, end) if finished and start and end else (None, None)
        self._real = spare.get("actual days")
        self._planned = spare.get("planned days")
        if self._real or all(self._real_dates):
            self._planned = self._planned or table.field("days")
        elif days := table.field("days"):
            self._real = days
        else:
            titles = listed([ref.title for ref in table.header if ref.title], 12)
            raise InputError(
                f"it does not say how long the work took ({titles}); name its dates with --column "
                "'Yours=start' and 'Yours=end', or its days with --column 'Yours=actual days'"
            )
        self._type = table.field("type") or self._guess("type", "the type; --column")
        area = None if by else self._guess("area", "a finer group; --by")
        self._by = [self._titled(name, "--by") for name in by] or ([area] if area else [])
        for one in (self._real, self._planned):
            locale.learn_numbers(cell for cell in table.cells(one) if isinstance(cell, str))
        locale.learn_dates(table.cells(began))

    def _spare_columns(self, named: dict[str, str]) -> dict[str, MappedColumn]:
        """Those that are no column of a plan, by what they mean in past work."""
        fields = self._table.fields
        titles = without_shared_prefix([one.ref.title or "" for one in fields])
        found = {
            word: one
            for one, title in zip(reversed(fields), reversed(titles), strict=True)
            if not one.flagged and (word := _word_of(title) or _word_of(split_header(title)[0]))
            if self._table.cells(one)
        }
        return found | {word: self._titled(title, "--column") for title, word in named.items()}

    def _titled(self, title: str, flag: str) -> MappedColumn:
        titled = {one.ref.title: one for one in self._table.fields if one.ref.title}
        alike = (one for own, one in titled.items() if fold(own) == fold(title))
        if found := titled.get(title) or next(alike, None):
            return found
        raise InputError(f"{flag}: {unknown('header', title, titled)}")

    def _guess(self, word: str, meaning: str) -> MappedColumn | None:
        if one := self._spare.get(word):
            self._locale.options.note(
                f"it reads {quote(one.ref.title)} as {meaning} says otherwise"
            )
        return one

    def read(self) -> PastWork:
        table, options, left_out = self._table, self._locale.options, Counter[str]()
        # Incomplete rows are left out in any case, and by what past work needs.
        self._locale.options = replace(options, skip=[s for s in options.skip if s != "incomplete"])
        filter_rows(table, self._locale)
        items = [self._item(row) for row in table.rows]
        real, planned = (
            self._days(items, *pair) for pair in (self._real_dates, self._planned_dates)
        )
        cases = {item.record.row.number: self._case(item, real, planned) for item in items}
        faulty = self._problems.faulty_rows(table.sheet, table.header[0].row or 0)
        if faulty and INVALID in options.skip:
            options.note(f"left out as invalid: {row_numbers(sorted(faulty))}")
            self._problems.forget(table.sheet, faulty)
        self._problems.raise_any()
        kept = []
        for case in (case for number, case in cases.items() if number not in faulty):
            if case is None:
                left_out["with no end, no start or no days"] += 1
            elif case.ended and case.ended > options.today:
                left_out["not over yet"] += 1
            else:
                kept.append(case)
        by = tuple(one.ref.title or "" for one in self._by if one)
        return PastWork(without_copied_plans(kept), by, left_out)

    def _item(self, row: Row) -> Item:
        """With what `spans_of` needs to tell whether an end is a handover."""
        item = Item.of(Record(self._table, row))
        item.record.of(_ENTRY)["vessel"] = self._name(
            item, self._table.field("vessel", owner=_ENTRY)
        )
        item.data["well"] = self._name(item, self._table.field("well"))
        return item

    def _days(
        self, items: Sequence[Item], start: MappedColumn | None, end: MappedColumn | None
    ) -> dict[Item, Days]:
        moments: Moments = {
            item: (self._moment(item, start), self._moment(item, end)) for item in items
        }
        for item, (first, last) in moments.items():
            if first and last and end and last.day < first.day:
                words = f"{last.day} is before the start, {first.day}; correct one"
                self._problems.add(item.record.ref_of(end), words)
        spans = spans_of(moments, self._locale)
        return {item: (span.first, span.last, span.days) for item, span in spans.items()}

    def _case(self, item: Item, real: dict[Item, Days], planned: dict[Item, Days]) -> Case | None:
        began, ended = (m and m.day for m in (self._moment(item, one) for one in self._real_dates))
        began, ended, span = real.get(item, (began, ended, None))
        stated = self._number(item, self._planned)
        if not (days := self._number(item, self._real) or span):
            return None
        work = self._name(item, self._type)
        return Case(
            days=days,
            planned=stated or (planned[item][2] if item in planned else None),
            type=work and str(cell_types.ACTIVITY_TYPE.parse(work, self._locale)),
            labels=tuple(self._name(item, one) for one in self._by),
            vessel=item.record.of(_ENTRY)["vessel"],
            began=began,
            ended=ended,
        )

    def _read(self, item: Item, one: MappedColumn | None, parse: Any) -> Any:
        """None for a cell that is empty, or that is reported as a problem."""
        if one is None or (cell := item.record.row.at(one.index)) in cell_types.BLANKS:
            return None
        try:
            return None if isinstance(cell, str) and is_placeholder(cell) else parse(cell)
        except ValueError as error:
            self._problems.add(item.record.ref_of(one), error)
            return None

    def _name(self, item: Item, one: MappedColumn | None) -> str | None:
        def parse(cell: Any) -> str:
            name = " ".join(str(cell_types.ID.read(cell, self._locale)).split())
            if len(name) > limits.ID_CHARACTERS or _CONTROL.search(name):
                most = limits.ID_CHARACTERS
                raise ValueError(f"must have at most {most} characters, and no control character")
            return name

        return self._spelt(one, self._read(item, one, parse) or "")

    def _moment(self, item: Item, one: MappedColumn | None) -> Moment | None:
        header = one.column.cell_type.header if one else {}
        moment: Moment | None = self._read(item, one, lambda c: self._locale.moment(c, **header))
        return moment

    def _number(self, item: Item, one: MappedColumn | None) -> float | None:
        unit = time_unit(split_header(one.ref.title or "")[1]) if one else None
        unit = (one.column.cell_type.header.get("unit") if one else None) or unit

        def parse(cell: Any) -> float:
            stated: Duration = duration(cell, self._locale, unit)
            if not 0 <= (days := stated_days(stated, None, self._locale)) <= limits.DAYS:
                raise ValueError(f"must be from 0 to {limits.DAYS:,} days, not {shown(cell)}")
            return days

        return self._read(item, one, parse) or None
