"""Makes ids for rows that have none: of their well and phase, their name or their number."""

from collections import Counter
from collections.abc import Mapping, Sequence

from models import limits
from models.errors import quote
from models.files.schedules.names import numbered
from models.files.sheets.read.items import Item
from models.files.sheets.read.records import Table
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.file_locale import FileLocale

_LONGEST = limits.ID_CHARACTERS - 10  # with room for a number


def can_make_ids(table: Table) -> bool:
    return table.role == "activities" and any(table.field(key) for key in ("well", "type", "after"))


def make_ids(
    rows: Sequence[Item],
    parents: Mapping[Item, str],
    table: Table,
    campaign: bool,
    locale: FileLocale,
) -> None:
    """`parents` has the heading or the summary that each row stands under."""
    column = table.field("id")
    if column is None:
        _from_other_columns(rows, table, locale)
    elif not column.flagged and column.word in ("activity", "name"):
        _tell_repeats_apart(rows, parents, table, campaign, locale)


def number_rows(rows: Sequence[Item], table: Table, locale: FileLocale) -> None:
    """Where links name rows by their number, and no column holds that."""
    if table.field("id") is None and any(row.links() for row in rows):
        links = (link["activity"] for row in rows for link in row.links())
        if all(name.isdecimal() for name in links):
            for row in rows:
                row.data["id"] = str(row.record.row.number - (table.header[0].row or 0))
            locale.options.note("with no column of ids, the rows are numbered, as the links ask")


def _from_other_columns(rows: Sequence[Item], table: Table, locale: FileLocale) -> None:
    rows = [row for row in rows if not row.name()]
    wells = [row.name("well") for row in rows]
    by_well_alone = None not in wells and len(set(wells)) == len(wells)
    phase = None if by_well_alone or table.field("type") else table.hint("phase")
    for row in rows if phase else ():
        if phase and (cell := row.record.row.at(phase.index)) not in cell_types.BLANKS:
            row.data["type"] = cell_types.ACTIVITY_TYPE.parse(cell_types.text_of(cell), locale)
    names = {
        row: _joined(row.name("well"), None if by_well_alone else row.name("type")) for row in rows
    }
    if named := _give({row: name for row, name in names.items() if name}, []):
        locale.options.note(f"with no column of ids, each is made from its row, as {quote(named)}")


def _tell_repeats_apart(
    rows: Sequence[Item],
    parents: Mapping[Item, str],
    table: Table,
    campaign: bool,
    locale: FileLocale,
) -> None:
    """A column of names may repeat "Drilling" for each well. On one well, a repeat is a mistake."""
    counts = Counter(row.name() for row in rows)
    repeats = [row for row in rows if row.name() and counts[row.name()] > 1]
    names = {row: _joined(row.name("well") or parents.get(row), row.name()) for row in repeats}
    column = table.field("id")
    surely_names = column is not None and column.guessed
    if not repeats or (
        not surely_names
        and (not campaign or len(set(names.values())) == len({row.name() for row in repeats}))
    ):
        return
    if not table.field("after"):  # whose links would name the others as they are
        names = {
            row: _joined(row.name("well") or parents.get(row), row.name())
            for row in rows
            if row.name()
        }
    for row in names if campaign else ():
        if row.name("well") and not table.field("type") and not locale.vessels_have_days:
            row.data["type"] = cell_types.ACTIVITY_TYPE.parse(row.name() or "", locale)
    named = _give(names, [name for row in rows if row not in names and (name := row.name())])
    locale.options.note(f"the names of activities repeat, so ids are made like {quote(named)}")


def _joined(where: str | None, what: str | None) -> str:
    """A name that has its well in it already needs it no second time."""
    return (what if where and what and where in what else " ".join(filter(None, (where, what))))[
        :_LONGEST
    ]


def _give(names: Mapping[Item, str], taken: Sequence[str]) -> str | None:
    """Returns the first id."""
    ids = numbered(list(names.values()), taken)
    for row, name in zip(names, ids, strict=True):
        row.data["id"] = name
    return ids[0] if ids else None
