"""Gives each row of a campaign its whole calendar days, and each link its lag in them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

from models import limits
from models.files.schedules.spans import Span
from models.files.schedules.workdays import Duration, WorkWeek, is_fraction
from models.files.sheets.read.items import Item
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Table
from models.files.sheets.read.row_filters import row_numbers
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.duration_text import FIVE_DAYS, whole_days
from models.files.sheets.schema.file_locale import FileLocale

_ENTRY = "entry"
_SKIP = "or leave such rows out with --skip incomplete"


class WorkDays:
    """Settles the rows' days. `has_outages` says that dates may hold pauses, and prove nothing."""

    def __init__(
        self,
        table: Table,
        spans: Mapping[Item, Span],
        has_outages: bool,
        locale: FileLocale,
        problems: Problems,
    ) -> None:
        self._table, self._spans, self._locale, self._problems = table, spans, locale, problems
        self._has_outages = has_outages
        self._hinted = None if table.field("days") else table.hint("days")
        self._week: WorkWeek | None = None  # that the sheet counts, if it has days off
        self._in_working_days: set[Item] = set()

    def settle(self, rows: Sequence[Item]) -> None:
        stated = {row: self._stated(row) for row in rows}
        self._find_week({row: one for row, one in stated.items() if one and row in self._spans})
        clashes = []
        for row, duration in stated.items():
            try:
                clashes += [row.record.row.number] if self._settle_days(row, duration) else []
            except ValueError as error:
                self._problems.add(row.ref("days"), error)
                row.data.pop("days", None)
        if clashes and not self._has_outages:
            self._locale.options.note(
                f"the days differ from the dates in {row_numbers(clashes)}, and the days hold; "
                "--workweek, --ends or --column 'Yours=label' for the days says otherwise"
            )
        by_id = {row.name(): row for row in rows}
        for row in rows:
            if any(isinstance(link.get("lag"), Duration) for link in row.links()):
                row.set_links([self._with_lag(link, row, by_id) for link in row.links()])

    def _stated(self, row: Item) -> Duration | None:
        days = row.data.get("days")
        if self._hinted and (cell := row.record.row.at(self._hinted.index)) != "":
            with suppress(ValueError):
                days = self._hinted.cell_type_as(cell_types.WORK_DAYS).read(cell, self._locale)
        if type(days) is int and abs(days) <= limits.DAYS:
            return Duration(days)
        return days if isinstance(days, Duration) else None

    def _find_week(self, stated: Mapping[Item, Duration]) -> None:
        """The week in which most of the durations that are shorter than their dates fill them."""
        if days := self._locale.options.workweek:
            self._week = WorkWeek(range(days)) if days < 7 else None
            return
        open_work = {
            row: one
            for row, one in stated.items()
            if one.amount > 0 and one.working is not False and "finished_on" not in row.data
        }
        for week in () if self._has_outages else (FIVE_DAYS, WorkWeek(range(6))):
            hours = self._locale.options.hours_per_day or week.hours
            counts = {
                row: math.ceil(min(d.in_days(week, hours), 1e9)) for row, d in open_work.items()
            }
            spare = {row: self._days_to_spare(row, count, week) for row, count in counts.items()}
            short = [row for row, count in counts.items() if count < self._spans[row].days]
            fitting = [row for row in short if 0 <= spare[row] <= 1 + counts[row] // 10]  # holidays
            if any(spare[row] == 0 for row in fitting) and 2 * len(fitting) >= len(short):
                self._in_working_days = set(fitting)
                # Rows that work through a weekend show that the sheet has several calendars.
                if sum(days < 0 for days in spare.values()) < len(fitting):
                    self._week = week
                return

    def _days_to_spare(self, row: Item, count: int, week: WorkWeek) -> int:
        span = self._spans[row]
        if not {span.first.weekday(), span.last.weekday()} <= week.weekdays:
            return -1
        return week.count(span.first.toordinal(), span.last.toordinal() + 1) - count

    def _settle_days(self, row: Item, stated: Duration | None) -> bool:
        """Returns whether its days and its dates disagree. Raises ValueError."""
        span, entry, locale = self._spans.get(row), row.record.of(_ENTRY), self._locale
        if stated is None:
            if "days" not in row.data and not locale.vessels_have_days:
                self._take_from_dates(row, span)
            return False
        if stated.amount == 0 or span is None:
            start = _ordinal(entry.get("start"))
            row.data["days"] = whole_days(stated, self._week, start, locale)
            return False
        is_plain = stated == Duration(int(stated.amount)) and not self._hinted
        is_working = self._week is not None or row in self._in_working_days
        if is_plain and ("finished_on" in row.data or not (is_working or entry.get("started"))):
            return stated.amount != span.days and "finished_on" not in row.data
        row.data["days"] = span.days
        said = (
            f"{stated.amount:g} {stated.unit} at {row.record.ref()} span {span.days} calendar days"
        )
        if is_working and stated.unit == "days" and span.days >= stated.amount + 1:
            locale.note_once(
                "working",
                f"durations are in working days: {said}; --workweek 7 says otherwise",
            )
        elif is_fraction(stated.amount) and stated.unit == "days":
            locale.note_once("fraction", f"a fraction of a day is rounded up: {said}")
        elif (stated.unit, stated.amount) != ("days", span.days):
            locale.note_once(
                "span", f"work lasts from its start to its end: {said}, and others likewise"
            )
        return False

    def _take_from_dates(self, row: Item, span: Span | None) -> None:
        entry, record = row.record.of(_ENTRY), row.record
        if span:
            row.data["days"] = span.days
            self._locale.note_once(
                "days", "with no days stated, work lasts from its start to its end"
            )
        elif "finished_on" in row.data or not self._table.has_hints:
            return  # finished work needs no days, and an export's are the plan's to judge
        elif not self._table.field("end", owner=_ENTRY):
            if self._table.field("start", owner=_ENTRY) or self._table.field("days"):
                self._problems.add(row.ref("days"), f"is missing; add it, {_SKIP}")
        elif "start" in entry and "end" in entry:
            words = f"{entry['end']} is before the start, {entry['start']}; correct one"
            self._problems.add(record.ref("end", owner=_ENTRY), words)
        else:
            ref = record.ref("end" if "start" in entry else "start", owner=_ENTRY)
            self._problems.add(ref, f"is missing, and the row states no days; add it, {_SKIP}")

    def _with_lag(
        self, link: dict[str, object], row: Item, by_id: Mapping[str | None, Item]
    ) -> dict[str, object]:
        if not isinstance(lag := link.get("lag"), Duration):
            return link
        before, since = by_id.get(str(link["activity"])), None
        days = before.data.get("days") if before else None
        if before and isinstance(days, int):
            start = _ordinal(before.record.of(_ENTRY).get("start"))
            since = start and start + days * (link.get("from") != "start")
            if lag.unit == "percent":
                lag = Duration(lag.amount * min(days, 10**9) / 100, working=False)
        try:
            return link | {"lag": whole_days(lag, self._week, since, self._locale)}
        except ValueError as error:
            self._problems.add(row.ref("after"), error)
            return link | {"lag": 0}


def _ordinal(day: object) -> int | None:
    with suppress(ValueError):
        return date.fromisoformat(str(day)).toordinal()
    return None
