"""Lays a plan out as sheets, from which it reads back unchanged."""

import json
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from models.days import last_day
from models.fields import Json
from models.files.export import Export
from models.files.sheets.io.csv_files import SHEET_COLUMN
from models.files.sheets.io.grid import Cell
from models.files.sheets.read.headers import COMPUTED, days_column, label_column, type_with_days
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import CAMPAIGN, Column
from models.files.sheets.schema.columns import columns_of, word_of
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.plan_columns import OTHER_KEYS, RANGES
from models.forecast import Forecast
from models.plan import Plan
from models.registry import kind_of, parse_plan
from models.uncertainty import Uncertainty

_MOST_DISPLACED_CHARACTERS = 25_000  # it shares one cell with the other keys
_MOST_KEYED = 100  # columns of labels or days; any further keys share one cell
_LONGEST_TITLE = 80
_SHOWN = "Worked out by Tieback and not read, so there is no need to mend it."
_ABSENT = object()

_SETTING = Column("setting", cell_types.TEXT, (), note="One rule in each row.")
_VALUE = Column("value", cell_types.TEXT, (), note="Empty: the default.")
_HELP = (
    Column("default", cell_types.TEXT, (), note="Not read."),
    Column("meaning", cell_types.TEXT, (), note="Not read."),
)


@dataclass
class OutputSheet:
    """A sheet to write, as a worksheet or as CSV."""

    name: str
    columns: list[Column]
    rows: list[list[Cell]]

    def lines(self) -> list[list[Cell]]:
        return [[one.title for one in self.columns], *self.rows]

    def add_computed(
        self,
        title: str,
        cell_type: cell_types.CellType,
        cells: Sequence[Cell],
        after: str,
        note: str = "",
    ) -> None:
        index = 1 + [one.title for one in self.columns].index(after)
        self.columns.insert(
            index, Column(title + COMPUTED, cell_type, (), note=f"{_SHOWN} {note}".strip())
        )
        for row, cell in zip(self.rows, cells, strict=True):
            row.insert(index, cell)


def export_sheets(export: Export) -> list[OutputSheet]:
    plan, document = export.plan, export.document()
    derived = _leave_out_derived(plan, document)
    sheets = document_sheets(document, plan)
    by_name = {sheet.name: sheet for sheet in sheets}
    schedule, wells = by_name["Schedule"], by_name["Wells"]
    schedule.add_computed("end", cell_types.DAY, [e.end or "" for e in derived.schedule], "start")
    well_of = {activity.id: activity.well for activity in plan.activities}
    served = (dict.fromkeys(filter(None, map(well_of.get, e.activities))) for e in plan.schedule)
    schedule.add_computed(
        "wells", cell_types.TEXT, [", ".join(own) for own in served], "activities"
    )
    if plan.kind != CAMPAIGN:
        setups = [entry.setup_days or 0 for entry in plan.schedule]
        schedule.add_computed("setup days", cell_types.DAYS, setups, "wells" + COMPUTED)
    ends = kind_of(plan).timeline(plan, export.horizon).well_ends
    done = [(last_day(ends[w.id]) if w.id in ends else None, w.due) for w in plan.wells]
    late = [(day - due).days if day and due and day > due else "" for day, due in done]
    wells.add_computed("done", cell_types.DAY, [day or "" for day, _ in done], "due")
    wells.add_computed("days late", cell_types.DAYS, late, "done" + COMPUTED)
    if export.forecast:
        _add_forecast(wells, by_name["Vessels"], plan, export.forecast)
    return sheets


def _add_forecast(wells: OutputSheet, vessels: OutputSheet, plan: Plan, forecast: Forecast) -> None:
    basis = " ".join([f"As of {forecast.as_of}.", *forecast.notes])
    own = [forecast.by_well.get(well.id) for well in plan.wells]
    ends = {vessel.id: vessel for vessel in forecast.vessels}
    chances = [round(well.on_time, 4) if well and well.due else "" for well in own]
    note = f"Its chance of meeting its due day, from 0 to 1. {basis}"
    wells.add_computed("on time", cell_types.NUMBER, chances, "days late" + COMPUTED, note)
    for share in (90, 50, 10):
        note = f"It is done by this day in {share}% of the simulated worlds. {basis}"
        days = [getattr(well, f"p{share}", "") for well in own]
        wells.add_computed(f"P{share}", cell_types.DAY, days, "days late" + COMPUTED, note)
        days = [getattr(ends.get(vessel.id), f"p{share}", "") for vessel in plan.vessels]
        vessels.add_computed(f"P{share} end", cell_types.DAY, days, "until", note)


def _leave_out_derived(plan: Plan, document: Json) -> Plan:
    """Drop the ends and setups that the rules give, so that editing a start needs no more."""

    def without(*keys: str) -> Plan:
        entries = [{k: v for k, v in e.items() if k not in keys} for e in document["schedule"]]
        return parse_plan(document | {"schedule": entries})

    derived = without("end", "setup_days")
    for entry, own in zip(document["schedule"], derived.schedule, strict=True):
        if entry.get("setup_days") == own.setup_days:
            entry.pop("setup_days", None)
    if any("setup_days" in entry for entry in document["schedule"]):
        derived = without("end")
    for entry, own in zip(document["schedule"], derived.schedule, strict=True):
        if entry.get("end") == str(own.end):
            del entry["end"]
    return derived


def document_sheets(document: Json, plan: Plan, *, every_column: bool = False) -> list[OutputSheet]:
    """The sheet that planners edit most comes first."""
    rest = deepcopy(document)
    locale = FileLocale(ids=frozenset(activity.id for activity in plan.activities))
    items = {role: rest.pop(role, []) for role in ("schedule", "activities", "wells", "vessels")}
    items["outages"] = [
        {"vessel": vessel["id"]} | outage
        for vessel in items["vessels"]
        for outage in vessel.pop("outages", ())
    ]
    if plan.kind == CAMPAIGN:
        trips = rest.get("rules", {}).pop("travel", ())
        items["travel"] = [dict(zip(("one", "other", "days"), t, strict=True)) for t in trips]
    if rest.get("rules", {}).get("uncertainty", {}).get("durations"):
        items[RANGES] = _take(rest, ("rules", "uncertainty", "durations"))
    elif every_column:
        items[RANGES] = []
    if "baseline" in rest:
        items["baseline"] = rest.pop("baseline")
    for entry in (*items["schedule"], *items.get("baseline", ())):
        if entry.get("pinned") == entry["start"]:
            entry["pinned"] = True  # so that the pin follows a start that is edited
    sheets = [_sheet(role, plan.kind, own, locale, every_column) for role, own in items.items()]
    sheets.insert(5, _rules_sheet(rest, plan, locale))
    return sheets


def _sheet(
    role: str, kind: str, items: list[Json], locale: FileLocale, every_column: bool
) -> OutputSheet:
    own = [one for one in columns_of(role, kind) if not one.owner and one is not OTHER_KEYS]
    first_free = next((n for n, one in enumerate(own) if one.title == "notes"), len(own))
    own[first_free:first_free] = _keyed_columns(role, items, locale)
    filled = []
    for one in own:
        cells = [_cell(one, _take(item, one.path), locale) for item in items]
        if one.shown or (every_column and one.note) or cells.count("") < len(cells):
            filled.append((one, cells))
    if any(items):
        filled.append((OTHER_KEYS, [_cell(OTHER_KEYS, item or _ABSENT, locale) for item in items]))
    rows = [list(row) for row in zip(*(cells for _, cells in filled), strict=True)]
    return OutputSheet(role.capitalize(), [one for one, _ in filled], rows)


def _keyed_columns(role: str, items: list[Json], locale: FileLocale) -> Iterator[Column]:
    def keys(name: str) -> list[str]:
        found = dict.fromkeys(key for item in items for key in item.get(name, ()))
        return [key for key in found if len(key) <= _LONGEST_TITLE][:_MOST_KEYED]

    if role == "vessels":
        yield from (days_column(k, f"days: {cell_types.ID.write(k, locale)}") for k in keys("days"))
    for key in keys("labels"):
        yield label_column(key, _label_title(key, role, locale), role)


def _label_title(key: str, role: str, locale: FileLocale) -> str:
    """The planner's own header, unless we would read that as something else."""
    exact = key == " ".join(key.split()) == cell_types.TEXT.write(key, locale)
    means_more = word_of(key) or type_with_days(key) or ":" in key or key == SHEET_COLUMN
    if exact and not means_more and not key.endswith(COMPUTED) and role != "rules":
        return key
    return f"label: {key if exact else cell_types.as_json(key)}"


def _take(item: Json, path: tuple[str, ...]) -> Any:
    """Remove a value, and any object that this leaves empty."""
    key, *deeper = path
    if key == "position" and isinstance(item.get(key), list):
        item[key] = dict(zip("xy", item[key], strict=True))
    if not deeper:
        return item.pop(key, _ABSENT)
    value = _take(item[key], tuple(deeper)) if key in item else _ABSENT
    if value is not _ABSENT and not item[key]:
        del item[key]
    return value


def _cell(one: Column, value: Any, locale: FileLocale) -> Cell:
    if value is _ABSENT or (one.cell_type is cell_types.STATED_LINKS and not value):
        return ""
    return one.cell_type.write(value, locale)


def _rules_sheet(rest: Json, plan: Plan, locale: FileLocale) -> OutputSheet:
    del rest["format"]
    if len(json.dumps(rest.get("displaced"))) > _MOST_DISPLACED_CHARACTERS:
        del rest["displaced"]  # it is no fact, and only lets a correction restore past dates
    if not rest.get("rules"):
        rest.pop("rules", None)
    sheet = _sheet("rules", plan.kind, [rest], locale, every_column=False)
    usual = type(plan.rules)(uncertainty=Uncertainty())
    defaults = {"rules": usual.model_dump(mode="json", exclude_none=True)}
    rows = [
        [one.title, cell, _cell(one, _take(defaults, one.path or ("",)), locale), one.note]
        for one, cell in zip(sheet.columns, sheet.rows[0], strict=True)
    ]
    return OutputSheet("Rules", [_SETTING, _VALUE, *_HELP], rows)


def stacked(sheets: Sequence[OutputSheet]) -> list[list[Cell]]:
    """All sheets as one table, whose first column says which sheet a row belongs to."""
    records: list[dict[str, Cell]] = []
    for sheet in sheets:
        titles = [one.title for one in sheet.columns if one not in _HELP]
        rows = [row for row in sheet.rows if sheet.name != "Rules" or row[1] != ""]
        # With no sheet of its own, the baseline would be the schedule.
        for row in rows or [[]] * (sheet.name in ("Activities", "Baseline")):
            records.append({SHEET_COLUMN: sheet.name, **dict(zip(titles, row, strict=False))})
    header: list[Cell] = list(dict.fromkeys(title for record in records for title in record))
    return [header, *([record.get(str(title), "") for title in header] for record in records)]
