"""Finds the rows that are no work: headings, summaries of the rows below, and inactive tasks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from models import limits
from models.files.schedules.links import links_of_tasks
from models.files.sheets.io.grid import Cell
from models.files.sheets.read.items import Item
from models.files.sheets.read.records import Table
from models.files.sheets.read.row_filters import row_numbers
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.file_locale import FileLocale

_MOST_SUMMARISED = 300  # rows that are looked at to see whether a row's dates sum them up


@dataclass
class Outline:
    """The rows of a campaign's sheet, told apart."""

    work: list[Item]
    under: dict[Item, list[Item]] = field(default_factory=dict)  # each summary's work
    parents: dict[Item, str] = field(default_factory=dict)  # the name of what a row stands under
    inactive: list[Item] = field(default_factory=list)

    def pass_links_on(self) -> None:
        """Once all work has its id."""
        if not self.under:
            return
        rows = {name: row for row in (*self.under, *self.work) if (name := row.name())}
        under = {
            name: [task for row in self.under[summary] if (task := row.name())]
            for name, summary in rows.items()
            if summary in self.under
        }
        links = {name: row.links() for name, row in rows.items()}
        for name, own in links_of_tasks(links, under, lambda name: _dates(rows[name])).items():
            if own != links[name]:
                rows[name].set_links(own)


def outline_of(rows: list[Item], table: Table, locale: FileLocale) -> Outline:
    outline = Outline([])
    if not table.field("start", owner="entry"):
        return Outline(rows)
    active, heading = table.hint("active"), ""
    headings = []
    for row in rows:
        if active and _says_no(row.record.row.at(active.index), locale):
            outline.inactive.append(row)
        elif _is_heading(row, table) and not locale.vessels_have_days:
            headings.append(row)
            heading = _title(row, table)
        else:
            outline.work.append(row)
            outline.parents[row] = heading
    under = _by_levels(outline.work, table) or _by_dates(outline.work, table)
    outline.under = {s: [row for row in own if row not in under] for s, own in under.items()}
    for summary in reversed([row for row in outline.work if row in under]):
        _pass_down(summary, outline.under[summary])
    for summary in (row for row in outline.work if row in under):
        outline.parents |= dict.fromkeys(outline.under[summary], _title(summary, table))
    outline.work = [row for row in outline.work if row not in under]
    for own, what in (
        (headings, "with no rig, dates or days, so read as headings and not as work"),
        (list(under), "no work, but summaries of the rows below, which take over their links"),
        (outline.inactive, "left out as inactive"),
    ):
        if own:
            locale.options.note(f"{what}: {row_numbers(sorted(r.record.row.number for r in own))}")
    return outline


def _says_no(cell: Cell, locale: FileLocale) -> bool:
    with suppress(ValueError):
        return not cell_types.FLAG.parse(cell, locale)
    return False


def _is_heading(row: Item, table: Table) -> bool:
    cells, days = row.record.row, table.hint("days")
    return all(
        cells.at(one.index) in cell_types.BLANKS
        for one in table.fields
        if one.column.path not in (("id",), ("notes",)) and (not one.is_label or one is days)
    )


def _title(row: Item, table: Table) -> str:
    name = table.hint("name")
    return cell_types.text_of((name and row.record.row.at(name.index)) or "") or row.name() or ""


def _has_rig(row: Item) -> bool:
    return "vessel" in row.record.of("entry")


def _dates(row: Item) -> tuple[str, str]:
    entry = row.record.of("entry")
    start, end = (str(entry.get(key, "")) for key in ("start", "end"))
    return start or end, end or start


def _by_levels(rows: Sequence[Item], table: Table) -> dict[Item, list[Item]]:
    """By the outline level, or by numbers such as 1 and 1.2."""

    def texts(word: str) -> list[str]:
        one = table.hint(word) or (table.field("id") if word == "outline number" else None)
        return [cell_types.text_of(row.record.row.at(one.index)) for row in rows] if one else []

    levels, codes = texts("outline level"), texts("outline number")
    by_level = bool(levels) and all(level.isdecimal() and len(level) < 4 for level in levels)
    if not by_level and (not codes or len(set(codes)) < len(codes)):
        return {}

    def holds(outer: int, inner: int) -> bool:
        if by_level:
            return int(levels[outer]) < int(levels[inner])
        return codes[inner].startswith(codes[outer] + ".") and not _has_rig(rows[outer])

    under: dict[Item, list[Item]] = {}
    above: list[int] = []
    for index, row in enumerate(rows):
        above = [outer for outer in above if holds(outer, index)][: limits.NESTING]
        for outer in above:
            under.setdefault(rows[outer], []).append(row)
        above.append(index)
    return under


def _by_dates(rows: Sequence[Item], table: Table) -> dict[Item, list[Item]]:
    """A row with no rig is a summary if it lasts just as long as the rows below it together.

    P6 marks one by leaving its name empty, and then a single row below is enough.
    """
    name, spans = table.hint("name"), [_dates(row) for row in rows]
    named = bool(name and table.cells(name))
    under: dict[Item, list[Item]] = {}
    for index, row in reversed(list(enumerate(rows))):
        if _has_rig(row) or not spans[index][0]:
            continue
        (start, end), own, firsts, lasts = spans[index], [], [], []
        is_band = named and name is not None and row.record.row.at(name.index) == ""
        for other in islice(range(index + 1, len(rows)), _MOST_SUMMARISED):
            first, last = spans[other]
            alike = spans[other] == spans[index] and rows[other] not in under and not is_band
            elsewhere = row.name("well") not in (None, rows[other].name("well"))
            if first < start or last > end or alike or elsewhere:
                break
            own.append(rows[other])
            firsts.append(first)
            lasts.append(last)
        if is_band or (len(own) > 1 and (min(firsts), max(lasts)) == (start, end)):
            under[row] = own
    return under


def _pass_down(summary: Item, work: Sequence[Item]) -> None:
    for row in work:
        for key in summary.data.keys() & {"well", "release", "deadline"}:
            row.data.setdefault(key, summary.data[key])
        if _has_rig(summary):
            row.record.of("entry").setdefault("vessel", summary.record.of("entry")["vessel"])
