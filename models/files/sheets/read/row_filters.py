"""Leaves out the rows of activities that `--where`, `--period` and `--skip` exclude."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from models.errors import InputError, unknown
from models.files.read_options import INCOMPLETE
from models.files.sheets.io.grid import Row
from models.files.sheets.read.records import Table
from models.files.sheets.schema.cell_types import BLANKS, text_of
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.vocabulary import fold, unaccented


def filter_rows(table: Table, locale: FileLocale) -> None:
    options, had_rows = locale.options, bool(table.rows)

    def keep(wanted: Callable[[Row], bool], reason: str) -> None:
        left_out = {row.number: None for row in table.rows if not wanted(row)}
        if left_out:
            table.rows = [row for row in table.rows if row.number not in left_out]
            options.note(f"left out {reason}: {row_numbers(list(left_out))}")

    keep(lambda row: not options.skips(row.number), "by --skip")
    if options.where:
        keep(_matching(table, options.where), "by --where")
    if options.period:
        keep(_starting_in_period(table, locale), "as not starting in the period")
    if INCOMPLETE in options.skip:
        keep(_complete(table, locale), "as incomplete")
    if had_rows and not table.rows:
        raise InputError("no row is left after --where, --period and --skip; widen them")


def row_numbers(numbers: Sequence[int], most: int = 20) -> str:
    shown = ", ".join(map(str, numbers[:most]))
    if len(numbers) > most:
        return f"{len(numbers):,} rows, from {shown}"
    return f"row{'s' * (len(numbers) > 1)} {shown}"


def _matching(table: Table, where: Sequence[tuple[str, str]]) -> Callable[[Row], bool]:
    """Any of the values that are given for one header, and that for each header."""
    indices = {fold(ref.title): ref.column for ref in table.header if ref.title}
    wanted = defaultdict(set)
    for header, value in where:
        if (index := indices.get(fold(header))) is None:
            titles = (ref.title for ref in table.header if ref.title)
            raise InputError(f"--where: {unknown('header', header, titles)}")
        wanted[index].add(unaccented(value))
    return lambda row: all(unaccented(text_of(row.at(i))) in own for i, own in wanted.items())


def _starting_in_period(table: Table, locale: FileLocale) -> Callable[[Row], bool]:
    start, end = (table.field(key, owner="entry") for key in ("start", "end"))
    if not start or not locale.options.period:
        raise InputError(
            "--period: the activities have no start; name it with --column 'Yours=start'"
        )
    since, until = locale.options.period

    def starts_in_it(row: Row) -> bool:
        """A row with no start goes by its end. One that cannot be read stays, to be reported."""
        for one in (start, end):
            if one and (cell := row.at(one.index)) not in BLANKS:
                try:
                    return since <= locale.moment(cell, **one.column.cell_type.header).day <= until
                except ValueError:
                    return True
        return False

    return starts_in_it


def _complete(table: Table, locale: FileLocale) -> Callable[[Row], bool]:
    columns = {key: table.field(key, owner="entry") for key in ("vessel", "start", "end", "voyage")}
    columns |= {key: table.field(key) for key in ("days", "finished_on")}
    columns["days"] = columns["days"] or table.hint("days")

    def is_complete(row: Row) -> bool:
        has = {key for key, one in columns.items() if one and row.at(one.index) not in BLANKS}
        if "days" not in has and not locale.vessels_have_days:
            return "start" in has and bool(has & {"end", "finished_on"})
        return "vessel" not in has or bool(has & {"start", "end", "voyage"})

    return is_complete
