"""Reads a plan from sheets."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from models.errors import InputError, listed, quote, unknown
from models.fields import Json
from models.files.json_files import renamed
from models.files.read_options import INVALID, ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.activity_ids import can_make_ids
from models.files.sheets.read.assembly import Assembly
from models.files.sheets.read.cleaning import clear_placeholder_ids, clear_placeholder_values
from models.files.sheets.read.detect_kind import kind_shown
from models.files.sheets.read.detect_sheets import plan_sheets
from models.files.sheets.read.guesses import check_guesses, guess_columns
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.locating import check_names, locate
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Table
from models.files.sheets.read.row_filters import filter_rows
from models.files.sheets.read.tables import bare_table, learn_locale, note_labels, require_columns
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import CAMPAIGN
from models.files.sheets.schema.file_locale import FileLocale
from models.plan import Plan
from models.registry import KINDS, parse_plan

_MOST_ROUNDS = 8  # of leaving out invalid rows, since one problem can hide the next


def plan_from_sheets(sheets: Sequence[Sheet], name: str, options: ReadOptions) -> Plan:
    """`name` is the file's, which the plan takes if nothing else names it."""
    invalid: dict[int, str] = {}
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        notes: list[str] = []
        skip = [*options.skip, frozenset(invalid)]
        attempt = _Attempt(replace(options, note=notes.append, skip=skip))
        try:
            return attempt.read(sheets, name)
        except InputError as error:
            faulty = attempt.faulty_rows()
            if INVALID not in options.skip or not faulty or not rounds_left:
                raise _with_flags_that_settle(error, faulty) from None
            invalid |= faulty
            notes.clear()
        finally:
            for note in notes:
                options.note(note)
            if invalid and notes:
                options.note(
                    f"of the {len(invalid):,} invalid rows, the first is {invalid[min(invalid)]}"
                )
    raise AssertionError("the last round returns or raises")


def _with_flags_that_settle(error: InputError, faulty: Mapping[int, str]) -> InputError:
    if all("--" in words for words in faulty.values()):
        return error
    hint = "--value 'Theirs=ours' replaces a cell's text, and --skip invalid leaves such rows out"
    return InputError(f"{error}\n({hint})", error.problems)


class _Attempt:
    def __init__(self, options: ReadOptions) -> None:
        self._options, self._headers = options, Headers(options)
        self._locale, self._problems = FileLocale(options), Problems()
        self._tables: dict[str, Table] = {}

    def faulty_rows(self) -> dict[int, str]:
        work = self._tables.get("activities")
        return (
            self._problems.faulty_rows(work.sheet, work.header[0].row or 0)
            if work and work.header
            else {}
        )

    def read(self, sheets: Sequence[Sheet], name: str) -> Plan:
        tables, locale, problems = self._tables, self._locale, self._problems
        roles = plan_sheets(sheets, self._headers, self._options)
        if not roles["activities"].rows and len(roles) == 1:
            raise InputError("it is empty; it must have a header, and a row for each activity")
        kind = self._make_tables(roles)
        _survey(tables, kind, locale)
        assembly = Assembly(tables, kind, locale, problems)
        note_labels([table for role, table in tables.items() if role != "relationships"], locale)
        check_names(assembly, problems)
        document = renamed(
            {"name": name} | assembly.document() | {"kind": kind}, self._options.name
        )
        _settle_start(document, locale, problems)
        plan = _parse(document, assembly, problems)
        _note_recomputed(plan, assembly, self._options)
        if tables["activities"].has_hints and kind == CAMPAIGN:
            _note_history(plan, self._options)
        return plan

    def _make_tables(self, roles: Mapping[str, Sheet]) -> str:
        """Returns the kind of plan, on which the columns depend."""
        tables, headers, locale, problems = (
            self._tables,
            self._headers,
            self._locale,
            self._problems,
        )
        if "rules" in roles:
            tables["rules"] = bare_table(roles["rules"], "rules", None, headers, locale, problems)
        stated = _setting(tables, "kind", locale)
        kind = self._options.kind or stated or kind_shown(roles, headers, self._options)
        if kind not in KINDS:
            raise InputError(f"{roles['rules'].ref()}: {unknown('kind', kind, KINDS)}")
        for role in (role for role in roles if role != "rules"):
            tables[role] = bare_table(roles[role], role, kind, headers, locale, problems)
        work = tables["activities"]
        # Tieback's own workbooks mean just what they say, whatever their labels are called.
        exported = bool(stated) and "vessels" in tables and not work.field("start", owner="entry")
        work.has_hints = not exported
        locale.vessels_have_days = "vessels" in tables and bool(tables["vessels"].field("days"))
        for table in (table for role, table in tables.items() if role != "rules"):
            if not exported:
                guess_columns(table, kind, roles, headers, locale, problems)
            require_columns(table, kind, problems, ["activity"] * can_make_ids(table))
            clear_placeholder_values(table, locale)
        if len(tables) == 1:
            _refuse_other_tables(work, headers, problems)
        if not (self._options.kind or stated):
            self._options.note(f"read as a {kind} plan, by its columns; --kind says otherwise")
        clear_placeholder_ids(tables, exported, locale)
        return kind


def _refuse_other_tables(table: Table, headers: Headers, problems: Problems) -> None:
    titles = [ref.title for ref in table.header if ref.title]
    words = {headers.word(title) for title in titles}
    if "event" in words and not words & {"start", "end"} and not table.hint("name"):
        raise InputError("it holds events, not a plan; `tieback publish` and --events take it")
    ours = [one for one in table.fields if not one.is_label and one.column.path != ("notes",)]
    if all(one.column.path in (("id",), ("type",)) for one in ours):
        raise InputError(
            f"it is a table with no column of rigs, dates or days ({listed(titles, 8)}); if it "
            "is a schedule, name them, as with --column 'Yours=vessel'"
        )

    if not table.rows and not problems:
        raise InputError("it has a header and nothing below it; add a row for each activity")


def _setting(tables: Mapping[str, Table], key: str, locale: FileLocale) -> str | None:
    """A rule that is needed to read the other sheets. A bad one is reported with the others."""
    if (rules := tables.get("rules")) and (field := rules.field(key)):
        with suppress(ValueError):
            for cell in rules.cells(field):
                return str(field.column.cell_type.read(cell, locale))
    return None


def _survey(tables: Mapping[str, Table], kind: str, locale: FileLocale) -> None:
    """Learn what all rows show together, and then leave out those that flags exclude."""
    learn_locale(list(tables.values()), locale)
    with suppress(ValueError):
        locale.start = locale.options.start or date.fromisoformat(
            _setting(tables, "start", locale) or ""
        )
    work = tables["activities"]
    locale.ids = _ids(work, locale)
    count = len(work.rows)
    filter_rows(work, locale)
    if len(work.rows) < count:
        work.left_out = locale.ids - _ids(work, locale)
    check_guesses(work, kind, locale)
    locale.earliest = None  # only the rows that stay count


def _ids(work: Table, locale: FileLocale) -> frozenset[str]:
    ids = set()
    for cell in work.cells(work.field("id")):
        with suppress(ValueError):
            ids.add(str(cell_types.ID.read(cell, locale)))
    return frozenset(ids)


def _settle_start(document: Json, locale: FileLocale, problems: Problems) -> None:
    if document["kind"] != CAMPAIGN:
        document.pop("start", None)
        if "data_date" in document and isinstance(
            labels := document.setdefault("labels", {}), dict
        ):
            labels["data date"] = document.pop("data_date")
            locale.options.note("only a campaign has a data date, so it is kept as a label")
    elif locale.start:
        document["start"] = str(locale.start)
    else:
        document.setdefault("start", str(locale.earliest or date.max.replace(year=2000)))
        if locale.earliest:
            words = f"the campaign starts on its earliest date, {locale.earliest}"
            locale.options.note(f"{words}; --start says otherwise")
        elif not problems:
            problems.add(None, "the campaign has no date at all; give --start DATE")


def _parse(document: Json, assembly: Assembly, problems: Problems) -> Plan:
    if not document["vessels"]:
        problems.add(
            None,
            "it names no vessel; give the activities a column of vessels, as with "
            f"--column 'Yours=vessel', list them in a sheet {quote('Vessels')}, or put all work "
            "on one with --rig NAME",
        )
    try:
        plan = parse_plan(document)
    except InputError as error:
        # A cell that could not be read leaves a gap, from which anything may follow.
        gaps = bool(problems)
        for problem in error.problems:
            ref, words = locate(problem, assembly)
            if not gaps or (ref and (ref.title or words.startswith("until ("))):
                problems.add(ref, words)
        problems.raise_any()
        raise
    problems.raise_any()
    return plan


def _note_recomputed(plan: Plan, assembly: Assembly, options: ReadOptions) -> None:
    stale = [
        str(item.record.row.number)
        for (item, shown), entry in zip(assembly.computed, plan.schedule, strict=False)
        if isinstance(shown, dict)
        and any(str(value) != str(getattr(entry, key, None)) for key, value in shown.items())
    ]
    if stale:
        rows = ", ".join(stale[:20]) + " and more" * (len(stale) > 20)
        options.note(f"ends and setups are worked out afresh, and differ in schedule row {rows}")


def _note_history(plan: Plan, options: ReadOptions) -> None:
    if plan.schedule and all(entry.end and entry.end < options.today for entry in plan.schedule):
        first = min(entry.start for entry in plan.schedule)
        options.note(
            "all its work is over, so as of today nothing can move and no rule is checked; "
            f"--as-of {first} shows it as a plan, with its overlaps"
        )
