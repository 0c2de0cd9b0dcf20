"""Reads the progress and the last day of each row, from its dates and what follows them."""

from collections.abc import Iterable, Sequence
from datetime import time

from models.files.schedules.spans import DAY, Span, meetings, neighbours
from models.files.sheets.read.items import Item
from models.files.sheets.read.records import Record, Table
from models.files.sheets.read.row_filters import row_numbers
from models.files.sheets.schema.date_text import ACTUAL, CONSTRAINED
from models.files.sheets.schema.file_locale import FileLocale, Moment

_ENTRY = "entry"

Moments = dict[Item, tuple[Moment | None, Moment | None]]  # each row's start and end


def read_progress(rows: Sequence[Item], table: Table, locale: FileLocale) -> Moments:
    """An actual date is a fact, and replaces the planned one. P6 marks it A, and a constraint *."""
    start_column, end_column = (table.field(key, owner=_ENTRY) for key in ("start", "end"))
    if not start_column and not end_column:
        return {}
    actual_start, actual_end = table.hint("actual start"), table.field("finished_on")
    moments: Moments = {}
    for row in rows:
        record, entry = row.record, row.record.of(_ENTRY)
        start, end = (record.moment(one, locale) for one in (start_column, end_column))
        if began := record.moment(actual_start, locale):
            start, entry["start"] = began._replace(marker=ACTUAL), str(began.day)
        if not end_column:
            end = record.moment(actual_end, locale)
        for moment, fact, limit in ((start, None, "release"), (end, "finished_on", "deadline")):
            if moment and CONSTRAINED in moment.marker:
                row.data.setdefault(limit, str(moment.day))
                locale.note_once(
                    limit, f"a date with * at {record.ref()} is its {limit}, as are others"
                )
            if moment and ACTUAL in moment.marker:
                row.data |= {fact: str(moment.day)} if fact else {}
                entry |= {} if fact else {"started": True}
                locale.note_once(
                    "actual", f"an actual date, as at {record.ref()}, is read as a report"
                )
        if start:
            locale.note_time(start)
        if end and end.clock != time():  # an end at midnight gets a note of its own
            locale.note_time(end)
        moments[row] = start, end
    return moments


def spans_of(moments: Moments, locale: FileLocale) -> dict[Item, Span]:
    """The days of each row of a campaign that has both dates, in the right order."""
    spans = {
        row: Span(start.instant, end.instant, end.day, None not in (start.clock, end.clock))
        for row, (start, end) in moments.items()
        if start and end and start.day <= end.day
    }
    clocks = {row: end.clock for row, (_, end) in moments.items() if end and row in spans}
    work = {row: span for row, span in spans.items() if row.data.get("days") != 0}
    if locale.options.ends != "inclusive":
        at_midnight = {row: span for row, span in work.items() if clocks[row] in (None, time())}
        if locale.options.ends or _ends_are_exclusive(at_midnight, time() in clocks.values()):
            for span in at_midnight.values():
                span.last = max(span.first, span.last - DAY)
        _share_no_day(work, [span for row, span in work.items() if row not in at_midnight])
    if changed := [row.record for row, span in spans.items() if span.last != span.end.date()]:
        _note_ends(changed, locale)
    for row, span in spans.items():
        _state_end(row, span)
    return spans


def _ends_are_exclusive(spans: dict[Item, Span], say_midnight: bool) -> bool:
    """By the days that the rows state, or else by whether each end is the next start."""
    counted = [
        (days, s.days) for row, s in spans.items() if type(days := row.data.get("days")) is int
    ]
    if counted and all(days == length - 1 for days, length in counted):
        return True
    if any(days == length for days, length in counted) or any(s.days == 1 for s in spans.values()):
        return False
    gaps = [(later.first - span.last).days for span, later in neighbours(_by_rig(spans.items()))]
    if say_midnight:
        return gaps.count(0) >= gaps.count(1)
    return not counted and gaps.count(0) > gaps.count(1) and 2 * gaps.count(0) >= len(gaps)


def _share_no_day(spans: dict[Item, Span], timed: Iterable[Span]) -> None:
    """A row that states its days, and whose dates hold just those, stays as it is."""
    settled = {span for row, span in spans.items() if row.data.get("days") == span.days}
    for span in timed:
        if span not in settled:
            span.count_around_the_clock()
    by_well = ((row.name("well"), span) for row, span in spans.items())
    for span, later in (*meetings(_by_rig(spans.items())), *meetings(by_well)):
        if span not in settled and span.last == span.end.date():
            span.hand_over_to(later)


def _by_rig(spans: Iterable[tuple[Item, Span]]) -> list[tuple[str | None, Span]]:
    rigs = ((row.record.of(_ENTRY).get("vessel"), span) for row, span in spans)
    return [(rig if isinstance(rig, str) else None, span) for rig, span in rigs]


def _note_ends(records: Sequence[Record], locale: FileLocale) -> None:
    locale.options.note(
        "where an end is a handover, by its time of day or because the next work starts then, the "
        f"last day of work is the day before: {row_numbers([r.row.number for r in records])}; "
        "--ends inclusive says otherwise"
    )


def _state_end(row: Item, span: Span) -> None:
    stated = str(span.end.date())
    for holder, key in ((row.record.of(_ENTRY), "end"), (row.data, "finished_on")):
        if holder.get(key) == stated:
            holder[key] = str(span.last)
