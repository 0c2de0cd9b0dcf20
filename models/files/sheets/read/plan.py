"""Reads a plan from sheets."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

from models.errors import InputError, quote, unknown
from models.fields import Json
from models.files.json_files import renamed
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.assembly import Assembly
from models.files.sheets.read.detect_sheets import kind_shown, plan_sheets
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.locating import check_names, locate
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Table, learn_locale, note_labels, table_of
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import CAMPAIGN
from models.files.sheets.schema.file_locale import FileLocale
from models.plan import Plan
from models.registry import KINDS, parse_plan


def plan_from_sheets(sheets: Sequence[Sheet], name: str, options: ReadOptions) -> Plan:
    """`name` is the file's, which the plan takes if nothing else names it."""
    headers, locale, problems = Headers(options), FileLocale(options), Problems()
    roles = plan_sheets(sheets, headers, options)
    if not roles["activities"].rows and len(roles) == 1:
        raise InputError("it is empty; it must have a header, and a row for each activity")
    tables = {}
    if "rules" in roles:
        tables["rules"] = table_of(roles["rules"], "rules", None, headers, locale, problems)
    kind = options.kind or _setting(tables, "kind", locale)
    if kind is None:
        kind = kind_shown(roles, headers)
        options.note(f"read as a {kind} plan, by its columns; --kind says otherwise")
    elif kind not in KINDS:
        raise InputError(f"{roles['rules'].ref()}: {unknown('kind', kind, KINDS)}")
    for role in (role for role in roles if role != "rules"):
        tables[role] = table_of(roles[role], role, kind, headers, locale, problems)
    _survey(tables, locale)
    assembly = Assembly(tables, kind, locale, problems)
    note_labels(list(tables.values()), locale)
    check_names(assembly, problems)
    document = renamed({"name": name} | assembly.document() | {"kind": kind}, options.name)
    _settle_start(document, locale, problems)
    plan = _parse(document, assembly, problems)
    _note_recomputed(plan, assembly, options)
    return plan


def _setting(tables: Mapping[str, Table], key: str, locale: FileLocale) -> str | None:
    """A rule that is needed to read the other sheets. A bad one is reported with the others."""
    if (rules := tables.get("rules")) and (field := rules.field(key)):
        with suppress(ValueError):
            for cell in rules.cells(field):
                return str(field.column.cell_type.read(cell, locale))
    return None


def _survey(tables: Mapping[str, Table], locale: FileLocale) -> None:
    learn_locale(list(tables.values()), locale)
    with suppress(ValueError):
        locale.start = locale.options.start or date.fromisoformat(
            _setting(tables, "start", locale) or ""
        )
    work, ids = tables["activities"], set()
    for cell in work.cells(work.field("id")):
        with suppress(ValueError):
            ids.add(str(cell_types.ID.read(cell, locale)))
    locale.ids = frozenset(ids)
    locale.vessels_have_days = "vessels" in tables and bool(tables["vessels"].field("days"))


def _settle_start(document: Json, locale: FileLocale, problems: Problems) -> None:
    if document["kind"] != CAMPAIGN:
        document.pop("start", None)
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
            f"--column 'Yours=vessel', or list them in a sheet {quote('Vessels')}",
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
