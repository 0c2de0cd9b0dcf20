"""Makes the entries of a schedule from rows."""

from collections.abc import Sequence
from itertools import pairwise

from models.errors import listed
from models.files.sheets.read.items import Item
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Record
from models.files.sheets.read.rig_cells import fill_vessels
from models.files.sheets.schema.column import VOYAGES
from models.files.sheets.schema.file_locale import FileLocale


def schedule_entries(
    records: Sequence[Record], kind: str, locale: FileLocale, problems: Problems
) -> list[Item]:
    """From a sheet with a row for each entry, or for each activity of a voyage."""
    rows = [Item.of(record) for record in records]
    fill_vessels(rows, kind != VOYAGES, locale)
    cargo = records[0].table.field("activities") if records else None
    whole = cargo and cargo.word == "activities" and not records[0].table.field("voyage")
    return _entries(rows, kind == VOYAGES and not whole, locale, problems)


def activity_entries(
    records: Sequence[Record], kind: str, merged: bool, locale: FileLocale, problems: Problems
) -> list[Item]:
    """From the single sheet, whose rows of activities give their vessel, voyage and start."""
    rows = [Item(record, record.of("entry"), "entry") for record in records]
    if merged and kind == VOYAGES:
        _fill_voyages(rows, locale)
    work = [row for row in rows if "id" in row.record.data]
    placed = [row for row in work if any(row.data.values())]
    dateless = (
        r.record
        for r in work
        if not any(r.data.values()) and r.record.is_empty("start", owner="entry")
    )
    if placed and (
        rest := [str(record.data["id"]) for record in dateless if record.data.get("days") != 0]
    ):
        locale.options.note(f"with no vessel and no start, so a replan places them: {listed(rest)}")
    for row in placed:
        row.give("activities", [row.record.data["id"]], row.record.ref("id"), problems)
    return _entries(placed, kind == VOYAGES, locale, problems)


def _fill_voyages(rows: Sequence[Item], locale: FileLocale) -> None:
    """Where vessels were merged, voyages were too. Rows below the last voyage are unscheduled."""
    last = max((index for index, row in enumerate(rows) if row.data), default=0)
    for above, row in pairwise(rows[: last + 1]):
        follows = row.record.row.number == above.record.row.number + 1
        if (
            follows
            and row.record.is_empty("start", owner="entry")
            and row.record.is_blank("vessel", owner="entry")
            and not row.data
            and "start" in above.data
        ):
            row.data |= {k: v for k, v in above.data.items() if k in ("vessel", "voyage", "start")}
            words = f"{row.ref()} has no vessel and no start, and joins the voyage above it"
            locale.note_once("join", f"{words}; so do others like it")


def _entries(rows: list[Item], shared: bool, locale: FileLocale, problems: Problems) -> list[Item]:
    """A row with no voyage number joins the voyage that leaves on its day."""
    voyages: list[list[Item]] = []
    known: dict[tuple[str | None, ...], list[Item]] = {}
    for row in rows:
        by_number = (row.name("vessel"), "voyage", row.name("voyage"))
        by_start = (row.name("vessel"), "start", row.name("start"))
        key = by_number if by_number[2] else by_start
        own = known.setdefault(key, []) if shared and all(key) else []
        if not own:
            voyages.append(own)
        own.append(row)
        known.setdefault(by_start, own)
    return [_entry(own, locale, problems) for own in voyages]


def _entry(rows: list[Item], locale: FileLocale, problems: Problems) -> Item:
    for key in ("start", "order"):
        values = [row.data.get(key) for row in rows]
        if all(isinstance(value, str if key == "start" else int | float) for value in values):
            rows.sort(key=lambda row: row.data[key])
    for row in rows:
        row.data.pop("voyage", None)
        row.data.pop("order", None)
    entry, *rest = rows
    if rest:
        _settle_dates(rows, locale)
    for row in rest:
        for key, value in row.data.items():
            _add(entry, key, value, row, problems)
    return entry


def _settle_dates(rows: Sequence[Item], locale: FileLocale) -> None:
    """Dates that differ within a voyage are those of its activities."""
    starts, ends = ({row.name(key) for row in rows} - {None} for key in ("start", "end"))
    for row in rows:
        if len(starts) > 1:
            row.data["start"] = min(map(str, starts))
            locale.note_once(
                "starts",
                f"the rows of a voyage differ in their start, as at {rows[-1].ref('start')}; "
                "the earliest is read as the first day of loading",
            )
        if len(ends) > 1:
            row.data.pop("end", None)


def _add(entry: Item, key: str, value: object, row: Item, problems: Problems) -> None:
    held = entry.data.get(key)
    if key == "activities" and isinstance(held, list) and isinstance(value, list):
        held += value
    elif key == "labels" and isinstance(held, dict) and isinstance(value, dict):
        for name, label in value.items():
            held[name] = label if held.get(name, label) == label else f"{held[name]}; {label}"
    elif key == "notes" and held not in (None, value):
        entry.data[key] = f"{held}\n{value}"
    elif key in ("pinned", "started") and isinstance(held, bool) and isinstance(value, bool):
        entry.data[key] = held or value
    else:
        entry.give(key, value, row.ref(key), problems)
