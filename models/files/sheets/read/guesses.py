"""Finds the columns that a sheet lacks among the headers that other tools write.

These headers are tried only where no header of ours fills the column, each guess gets a note,
and a guess that the cells contradict is taken back.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import timedelta

from models.errors import quote
from models.files.schedules.names import is_placeholder
from models.files.sheets.io.grid import Cell, Row
from models.files.sheets.read.headers import Headers, MappedColumn, label_column
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Table
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.column import CAMPAIGN, Column
from models.files.sheets.schema.columns import columns_of
from models.files.sheets.schema.file_locale import FileLocale

_ENTRY = "entry"
_CELLS_SAMPLED = 200
_SMALL_NUMBER = re.compile(r"\d{1,4}([.,]\d+)? ?%?")
_MOST_ROWS = 0.9  # the share of rows that must bear a finding out


def guess_columns(
    table: Table,
    kind: str,
    roles: Collection[str],
    headers: Headers,
    locale: FileLocale,
    problems: Problems,
) -> None:
    """`roles` are the sheets that the file has."""
    guesses = headers.guesses([one.ref.title or "" for one in table.fields])
    spare = {
        one: guess
        for one, guess in zip(table.fields, guesses, strict=True)
        if guess and one.is_label and not one.flagged and table.cells(one)
    }
    found: dict[Column, MappedColumn] = {}
    filled = {(one.column.owner, one.column.path) for one in table.fields}
    for column in columns_of(table.role, kind):
        own = [one for one in spare if spare[one][0] in column.words and one not in found.values()]
        own = [one for one in own if _could_hold(column, table.cells(one)[:_CELLS_SAMPLED])]
        if own and (column.owner, column.path) not in filled:
            found[column] = min(
                own, key=lambda one: (column.words.index(spare[one][0]), spare[one][1])
            )
    if table.role == "activities":
        _drop_needless(found, table, roles, locale)
    for column, one in found.items():
        table.remap(one, headers.mapped(column, one.index, one.ref, spare[one][0], problems))
    if found:
        pairs = ", ".join(
            f"{quote(one.ref.title)} as {column.title}" for column, one in found.items()
        )
        locale.options.note(f"it reads {pairs}; --column says otherwise")


def _could_hold(column: Column, cells: Sequence[Cell]) -> bool:
    """A column "Completed" may hold dates, but as well yes and no, or percentages."""

    def fits(cell: Cell) -> bool:
        text = cell_types.text_of(cell)
        if column.cell_type.content == "day":
            return not _SMALL_NUMBER.fullmatch(text) and any(map(str.isdecimal, text))
        return column.cell_type.content == "text" or any(map(str.isdecimal, text))

    stated = [cell for cell in cells if not is_placeholder(str(cell))]
    return 2 * sum(map(fits, stated)) >= len(stated)


def _drop_needless(
    found: dict[Column, MappedColumn], table: Table, roles: Collection[str], locale: FileLocale
) -> None:
    """A date or a rig that the plan can do without may well mean something else."""
    guessed = {column.title: column for column in found}

    def has(title: str) -> bool:
        return title in guessed or any(one.column.title == title for one in table.fields)

    def drop(*titles: str) -> None:
        for title in guessed.keys() & titles:
            del found[guessed.pop(title)]

    has_rig = has("vessel") or bool(locale.options.rigs) or "vessels" not in roles
    if "schedule" in roles or not (has("start") and has_rig):
        drop("vessel", "start", "end")
    if table.field("days") or locale.vessels_have_days:
        drop("end", "days")
    if has("end"):
        drop("days")  # it stays a label, which `work_dates` reads for a row that lacks a date
    if "activity" in guessed and _links_name_rows(table, found[guessed["activity"]]):
        drop("activity")


def _links_name_rows(table: Table, names: MappedColumn) -> bool:
    """MS Project links tasks by their row, and a table that is copied from it may lack the rows."""
    links = [cell_types.text_of(cell)[:1] for cell in table.cells(table.field("after"))]
    numbered = any(cell_types.text_of(cell).isdecimal() for cell in table.cells(names))
    return bool(links) and all(map(str.isdecimal, links)) and not numbered


def check_guesses(table: Table, kind: str, locale: FileLocale) -> None:
    """Take back a header's meaning if the cells show another, unless a flag gave it."""
    well_type = table.field("type", owner="well")
    if well_type and not well_type.flagged and (cells := table.cells(well_type)):
        types = {well_type.column.cell_type.parse(str(cell), locale) for cell in set(cells)}
        if not types <= synonyms.WELL_TYPES.keys() and len(cells) > 1:
            _make_label(table, well_type, "it has values other than producer and injector", locale)
    release = table.field("release")
    if kind == CAMPAIGN and release and not release.flagged and table.field("start", owner=_ENTRY):
        _check_release(table, release, locale)


def _check_release(table: Table, release: MappedColumn, locale: FileLocale) -> None:
    """On a rig's sheet, the release is often the day on which the rig leaves the well."""
    found = Counter(_release_lies(table, row, release, locale) for row in table.rows)
    rows = found.total() - found[None]
    if not rows:
        return
    at_end = found["at the end"] + found["after the start"] >= _MOST_ROWS * rows
    if at_end and not table.field("end", owner=_ENTRY):
        end = next(one for one in columns_of("activities", CAMPAIGN) if one.title == "end")
        table.remap(release, MappedColumn(end, release.index, release.ref, "end"))
        locale.options.note(
            f"{quote(release.ref.title)} is read as the end, since that is where its dates lie; "
            f"--column '{release.ref.title}=release' makes it the earliest start"
        )
    elif at_end or (rows > 2 and found["at the end"] + found["later"] >= _MOST_ROWS * rows):
        _make_label(table, release, "its dates lie at or after each row's end", locale)


def _release_lies(table: Table, row: Row, release: MappedColumn, locale: FileLocale) -> str | None:
    def cell(*path: str, owner: str | None = None) -> Cell:
        return row.at(one.index) if (one := table.field(*path, owner=owner)) else ""

    with suppress(ValueError, OverflowError):
        day, start = (
            locale.moment(c).day for c in (row.at(release.index), cell("start", owner=_ENTRY))
        )
        if day <= start:
            return "before"
        if (stated := cell("end", owner=_ENTRY)) != "":
            end = locale.moment(stated).day
        elif (stated := cell("days")) != "":
            end = start + timedelta(cell_types.DAYS.parse(stated, locale) - 1)
        else:
            return "within" if locale.vessels_have_days else "after the start"
        return "at the end" if abs((day - end).days) <= 1 else "later" if day > end else "within"
    return None


def _make_label(table: Table, one: MappedColumn, reason: str, locale: FileLocale) -> None:
    title = one.ref.title or ""
    table.remap(one, MappedColumn(label_column(title, title, table.role), one.index, one.ref))
    locale.options.note(f"{quote(title)} is not read as the {one.column.title}, as {reason}")
